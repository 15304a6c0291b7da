// Rewrites that keep every root's function and make it cheaper to solve.
#pragma once

#include "circuit/circuit.hpp"
#include "run/limits.hpp"

namespace guasto {

// a and (b and c) becomes one gate, where nothing else uses the inner one.
Logic merge_nested(const Logic& logic);

// In x and G, x is true wherever it occurs in G. This covers absorption at any depth.
Logic use_context(const Logic& logic);

// (a or b) and (a or c) becomes a or (b and c).
Logic factor(const Logic& logic);

// Arguments that only ever occur together become one gate.
Logic group_companions(const Logic& logic);

// All of the above, for as long as they gain and there is time.
Logic rewrite(Logic logic, const Limits& limits);

}  // namespace guasto
