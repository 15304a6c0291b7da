// A circuit as a product of small tables with entries 0 and 1, and one weight for each input.
//
// A wide gate cannot be one table, and the best way to split it depends on the tree. So the tree is
// planned on a sketch, in which each argument of the gate meets the gate's running total. The gate
// is then split where the tree brings its arguments together. Nothing is ever subtracted.
#pragma once

#include "circuit/circuit.hpp"
#include "elimination/tree.hpp"

namespace guasto {

// Bit i of an entry's position is the value of indices[i].
struct Table {
  Indices indices;
  std::vector<double> entries;
};

// Leaf i of the tree is tables[i]: first the weight of each input, then the weight of the root.
struct Network {
  std::vector<Table> tables;
  uint32_t inputs = 0;
  Tree tree;
};

class Sketch {
 public:
  // The logic has one root, which is a gate.
  explicit Sketch(const Logic& logic);

  // False if a gate counts too far for a table.
  bool is_usable() const { return usable_; }
  // A tree that has only its leaves.
  const Tree& leaves() const { return leaves_; }
  Network realise(const Tree& planned) const;

 private:
  // A leaf is a table, or a wide gate's argument, or (with the gate as its literal) its verdict.
  struct Part {
    Table table;
    uint32_t gate = 0;
    Literal literal = always;
  };
  void add(Part part, Indices indices);
  void add_wide_gate(uint32_t gate);

  const Circuit& circuit_;
  std::vector<Part> parts_;
  Tree leaves_;
  uint32_t inputs_ = 0;
  bool usable_ = true;
};

}  // namespace guasto
