#pragma once

#include "bdd/orders.hpp"
#include "bounds/enclosure.hpp"

namespace guasto {

// Bounds on the roots of some logic. Each gate gets two diagrams of at most `size` nodes, one that
// implies it and one that it implies, so the bounds meet once `size` is large enough. With size
// zero only the gates' probabilities are combined.
std::vector<Enclosure> enclose_by_pruning(const Logic& logic, const Order& order,
                                          const std::vector<Enclosure>& inputs, size_t size,
                                          const Limits& limits);

}  // namespace guasto
