// Families of sets as zero-suppressed decision diagrams. Edge `always` is the family that holds
// only the empty set, and `never` is the empty family.
#pragma once

#include "bdd/bdd.hpp"

namespace guasto {

// The minimal sets of true variables for which a root is true, with all others false.
Diagram minimal_solutions(const Diagram& diagram, bool is_monotone, const Limits& limits);

// The prime implicants of the root and of its negation. Level 2i stands for the variable at level i
// and 2i + 1 for its negation. The inputs marked in `is_false` are taken as false.
Diagram prime_implicants(const Diagram& diagram, const std::vector<bool>& is_false,
                         const Limits& limits);

}  // namespace guasto
