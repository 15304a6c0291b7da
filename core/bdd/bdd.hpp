// Reduced ordered binary decision diagrams. An edge's mark negates; high edges carry no mark.
#pragma once

#include <vector>

#include "bdd/nodes.hpp"
#include "circuit/circuit.hpp"

namespace guasto {

class Bdd : public Nodes {
 public:
  using Nodes::Nodes;

  GUASTO_INLINE Edge node(uint32_t level, Edge high, Edge low) {
    if (high == low) return high;
    const Edge mark = high & 1;
    return intern(level, high ^ mark, low ^ mark) ^ mark;
  }
  static Edge constant(bool value) { return value ? always : never; }
  Edge variable(uint32_t level) { return node(level, always, never); }

  struct Branches {
    Edge high, low;
  };
  // What f becomes when the variable at `level`, which is not below its top, is true and false.
  GUASTO_INLINE Branches branches(Edge f, uint32_t level) const {
    const Node& top = (*this)[f];
    return top.level == level ? Branches{top.high ^ (f & 1), top.low ^ (f & 1)} : Branches{f, f};
  }

  GUASTO_INLINE Edge conjunction(Edge f, Edge g) {
    if (f > g) std::swap(f, g);
    if (f == always || f == g) return g;
    return f == never || f == (g ^ 1) ? never : conjoin(f, g);
  }
  Edge disjunction(Edge f, Edge g) { return conjunction(f ^ 1, g ^ 1) ^ 1; }
  Edge parity(Edge f, Edge g);

  // The roots of a diagram, as edges of this table.
  std::vector<Edge> insert(const Diagram& diagram);

 private:
  Edge conjoin(Edge f, Edge g);
};

}  // namespace guasto
