// Splits a circuit into modules: parts that share no variable with the rest.
#pragma once

#include "circuit/circuit.hpp"

namespace guasto {

// Signals number the variables first, then the roots of each module in turn.
struct Module {
  Logic logic;                   // its variable i reads the signal inputs[i]
  std::vector<uint32_t> inputs;  // independent of one another
  uint32_t first_output = 0;

  // Whether it is one gate over distinct inputs, or less.
  bool is_elementary() const;
};

// A module that feeds another has one root, signed so that it is false while nothing has failed.
// Only then is it an ordinary variable for minimal cut sets. The last modules hold the roots of the
// whole, together where they share something.
struct Decomposition {
  uint32_t variables = 0, signals = 0;
  std::vector<Module> modules;  // each after those that feed it
  std::vector<uint32_t> roots;  // signals
};

// Gives each independent group of a gate's arguments a gate of its own.
Logic group_independent(const Logic& logic);

Decomposition decompose(const Logic& logic, uint32_t variables);

}  // namespace guasto
