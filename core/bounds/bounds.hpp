#pragma once

#include "bounds/enclosure.hpp"
#include "solve/function.hpp"

namespace guasto {

// Proven bounds on each root of a function with unsolved modules. They narrow until the time or
// the memory is used up, and there is always an answer.
std::vector<Enclosure> bound(const Function& function, std::span<const Weight> weights,
                             const Limits& limits);

// Bounds on each root for boxes of input probabilities, one box in each column, by one pass over
// the diagrams. They are the true range if every variable acts one way. False if a module has no
// diagram.
bool enclose_boxes(const Function& function, Rows<const double> least, Rows<const double> most,
                   Rows<double> lower, Rows<double> upper, const Limits& limits);

}  // namespace guasto
