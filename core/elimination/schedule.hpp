#pragma once

#include <span>

#include "elimination/network.hpp"
#include "elimination/product.hpp"

namespace guasto {

// The products of a tree in order, with every table's place in one block of memory. Running the
// tree backwards as well gives the derivative by both entries of each input's weight.
class Schedule {
 public:
  Schedule(const Tree& tree, uint32_t inputs, bool backwards);

  // The numbers that the block of memory must hold.
  size_t size() const { return size_; }
  uint64_t slices() const { return uint64_t{1} << sliced_.size(); }

  // The sum over one slice. `weights` holds two entries for each input and for the root, and
  // replaces their tables. Going backwards, the derivatives by the inputs' entries follow the sum.
  std::vector<double> run(const std::vector<Table>& tables, std::span<const double> weights,
                          uint64_t slice, double* memory, const Limits& limits) const;

 private:
  struct Step {
    uint32_t large, small, result;
  };
  void add_step(uint32_t a, uint32_t b, uint32_t result);
  void lay_out();
  void allocate();

  uint32_t leaves_, root_, inputs_;  // table root_ + 1 + n is the derivative by table n
  bool backwards_;
  Indices sliced_;
  std::vector<Indices> layouts_;
  std::vector<Step> steps_;
  std::vector<Product> products_;
  std::vector<size_t> places_;
  size_t size_ = 0;
};

}  // namespace guasto
