// Variable orders for a diagram. No one of them wins on every tree, so they are raced.
#pragma once

#include "circuit/circuit.hpp"

namespace guasto {

// The index of the variable at each level, from the top.
using Order = std::vector<uint32_t>;

constexpr unsigned order_count = 6;

// The order by one of the heuristics. The variables of the circuit are numbered from zero.
Order variable_order(const Logic& logic, unsigned heuristic);

}  // namespace guasto
