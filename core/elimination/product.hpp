// The product of two tables, summed over the indices that the result does not keep.
#pragma once

#include "elimination/tree.hpp"

namespace guasto {

// For each setting of the shared indices this is a matrix product. The larger table is read in
// tiles whose rows fill the vector registers; the smaller one is packed without its zeros.
class Product {
 public:
  // Layouts list a table's indices from the lowest bit of a position. `kept` lists the result's
  // indices, first those that later products will leave alone for longest.
  Product(const Indices& large, const Indices& small, const Indices& kept);

  const Indices& layout() const { return layout_; }
  void run(const double* large, const double* small, double* result, const Limits& limits) const;

  // How far one index moves a position in each table.
  struct Stride {
    size_t large, small;
  };
  using Strides = std::vector<Stride>;
  struct Loops {
    Strides lanes, columns, rows, jobs;  // the result's indices, from its lowest bit
    Strides terms, blocks;               // summed within a tile, and over tiles
  };

 private:
  Indices layout_;
  Loops loops_;
};

}  // namespace guasto
