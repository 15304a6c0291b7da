#pragma once

#include "bounds/enclosure.hpp"
#include "solve/function.hpp"

namespace guasto {

// Proven bounds on each root of a function with unsolved modules. They narrow until the time or
// the memory is used up, and there is always an answer.
std::vector<Enclosure> bound(const Function& function, std::span<const Weight> weights,
                             const Limits& limits);

}  // namespace guasto
