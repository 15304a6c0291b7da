#pragma once

#include "bdd/bdd.hpp"
#include "sets/listing.hpp"

namespace guasto {

// A diagram that agrees with the logic wherever the costs of the true variables sum to `budget` or
// less. Every subset of such a point is one too, so its minimal solutions within the budget are
// exactly those of the logic, with or without negations.
Diagram truncated_diagram(const Logic& logic, const std::vector<Cost>& costs, Cost budget,
                          unsigned heuristic, uint64_t work, const Limits& limits);

}  // namespace guasto
