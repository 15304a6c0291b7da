#pragma once

#include "bdd/nodes.hpp"
#include "solve/solver.hpp"

namespace guasto {

// A diagram as instructions whose results take the places of those no longer needed. The numbers
// of a batch then stay in the processor's cache.
class Program {
 public:
  Program(const Diagram& diagram, const Limits& limits);

  // As Solver::evaluate, for a workspace with `wide` lanes.
  void run(const Diagram& diagram, const Module& module, Workspace& space) const;

  struct Instruction {
    uint32_t level;
    Edge high, low, result;
  };

 private:
  Buffer<Instruction> instructions_;
  std::vector<Edge> roots_;
  uint32_t places_ = 1;
};

}  // namespace guasto
