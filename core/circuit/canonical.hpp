#pragma once

#include "circuit/circuit.hpp"

namespace guasto {

// Renumbers the nodes by their place in the structure alone. Every later heuristic breaks its ties
// by node number, so the names and the order of a file then decide nothing.
Logic canonical(const Logic& logic);

}  // namespace guasto
