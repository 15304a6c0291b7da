// What the core's tests share: their register, random logic, and answers by enumeration.
#pragma once

#include <cmath>
#include <functional>
#include <stdexcept>
#include <string>

#include "circuit/circuit.hpp"
#include "run/limits.hpp"
#include "run/processor.hpp"

namespace guasto::tests {

bool add_test(const char* name, void (*test)());

#define TEST(name)                                        \
  static void name();                                     \
  static const bool name##_added = add_test(#name, name); \
  static void name()

#define CHECK(condition) \
  if (!(condition))      \
  throw std::logic_error(__FILE__ ":" + std::to_string(__LINE__) + ": " #condition)

inline bool close(double a, double b, double tolerance = 1e-11) {
  return std::abs(a - b) <= tolerance * std::max(std::abs(a), std::abs(b));
}

inline Limits plenty(unsigned threads = 1) { return {600, size_t{1} << 30, threads}; }

struct Sample {
  Logic logic;
  uint32_t variables;
  std::vector<Weight> weights;
};

// Calls `test` with seeded samples: coherent and not, tangled and modular, with rare events.
void for_samples(unsigned count, uint32_t most_variables, unsigned roots,
                 const std::function<void(const Sample&)>& test);
// Gates in layers over many shared variables, too large to enumerate.
Sample tangle(uint32_t variables, uint64_t seed);

// Bit i of a state is variable i.
std::vector<bool> truth_table(const Logic& logic, uint32_t variables, size_t root = 0);
double probability_of(const std::vector<bool>& table, const std::vector<Weight>& weights,
                      bool value = true);

}  // namespace guasto::tests
