// Exact counts of a family's sets, as hexadecimal numbers of any size.
#pragma once

#include <map>

#include "sets/family.hpp"

namespace guasto {

std::string count_sets(const Family& family, Family::Id root, const Limits& limits);
std::map<uint32_t, std::string> count_by_order(const Family& family, Family::Id root,
                                               const Limits& limits);

}  // namespace guasto
