// Chooses the exact method for a module.
#pragma once

#include <memory>

#include "elimination/contraction.hpp"
#include "solve/solver.hpp"

namespace guasto {

// Only tests and the search for cut sets ask for one method.
enum class Method { any, diagram, elimination };

struct Request {
  double evaluations = 1;      // how many input vectors are expected
  uint64_t work = UINT64_MAX;  // the steps after which a diagram is given up
  Method method = Method::any;
  Dispatch dispatch;
};

// Null if no method fits the limits. A module with several roots can only have a diagram.
std::unique_ptr<Solver> choose_solver(const Module& module, const Request& request,
                                      const Limits& limits);

}  // namespace guasto
