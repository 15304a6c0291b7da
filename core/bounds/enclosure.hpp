// Intervals that are sure to hold a probability.
#pragma once

#include <algorithm>

#include "bdd/nodes.hpp"
#include "circuit/circuit.hpp"

namespace guasto {

// The event at its least and at its most likely.
struct Enclosure {
  Weight least{0, 1}, most{1, 0};

  Enclosure negated() const {
    return {{most.does_not, most.occurs}, {least.does_not, least.occurs}};
  }
  Enclosure operator&(const Enclosure& other) const {
    return {
        {std::max(least.occurs, other.least.occurs),
         std::min(least.does_not, other.least.does_not)},
        {std::min(most.occurs, other.most.occurs), std::max(most.does_not, other.most.does_not)}};
  }
  bool is_point() const { return least.occurs == most.occurs && least.does_not == most.does_not; }
};

// Fréchet's bounds on both events. Rising functions of independent variables are positively
// correlated (Harris), so for them the product is a lower bound.
Enclosure enclose_both(const Enclosure& a, const Enclosure& b, bool positively_correlated);

// The probability of each root of a diagram, given the variables' by level.
std::vector<Enclosure> enclose(const Diagram& diagram, const std::vector<Enclosure>& by_level,
                               const Limits& limits);

}  // namespace guasto
