#include "bdd/orders.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace guasto {
namespace {

// What a depth-first walk knows about an argument when it chooses the next one.
struct Choice {
  double variables, placed;  // under the argument, and how many of those have their level
  double paths;              // from the roots to the argument
  bool is_variable;
};
using Score = std::pair<double, double>;
constexpr double first = 1e300;

constexpr Score (*preferences[])(const Choice&) = {
    // The gate's own variables, then the argument that is most nearly placed.
    [](const Choice& c) {
      return c.is_variable ? Score{first, c.paths} : Score{c.placed / c.variables, c.variables};
    },
    // The largest argument.
    [](const Choice& c) { return Score{c.variables, c.paths}; },
    // The argument that is most nearly placed, then the smallest.
    [](const Choice& c) { return Score{c.placed / c.variables, -c.variables}; },
    // The gate's own variables, then the largest argument.
    [](const Choice& c) { return Score{c.is_variable ? first : c.variables, c.paths}; },
    // The argument that brings the fewest new variables.
    [](const Choice& c) { return Score{c.placed - c.variables, c.paths}; },
};
static_assert(std::size(preferences) + 1 == order_count);

// The variables under each node. In a huge circuit several variables share a bit.
class Supports {
 public:
  Supports(const Circuit& circuit)
      : words_(std::clamp<size_t>((1u << 22) / circuit.size(), 1, circuit.size() / 64 + 1)),
        bits_(words_ * circuit.size()) {
    for (uint32_t node = 1; node < circuit.size(); ++node) {
      const size_t bit = circuit.number(node) % (64 * words_);
      if (!circuit.is_gate(node)) bits_[node * words_ + bit / 64] = uint64_t{1} << bit % 64;
      for (Literal argument : circuit.arguments(node)) add(node, node_of(argument));
    }
  }
  void add(uint32_t to, uint32_t from) {
    for (size_t w = 0; w < words_; ++w) bits_[to * words_ + w] |= bits_[from * words_ + w];
  }
  double common(uint32_t a, uint32_t b) const {
    int count = 0;
    for (size_t w = 0; w < words_; ++w) {
      count += std::popcount(bits_[a * words_ + w] & bits_[b * words_ + w]);
    }
    return count;
  }

 private:
  size_t words_;
  std::vector<uint64_t> bits_;
};

std::vector<double> path_counts(const Logic& logic) {
  std::vector<double> paths(logic.circuit.size());
  for (Literal root : logic.roots) ++paths[node_of(root)];
  for (uint32_t node = logic.circuit.size(); node-- > 1;) {
    for (Literal argument : logic.circuit.arguments(node)) paths[node_of(argument)] += paths[node];
  }
  return paths;
}

Order depth_first(const Logic& logic, Score (*prefer)(const Choice&)) {
  constexpr uint32_t placed = 0;  // The constant's row is free to hold the placed variables.
  constexpr size_t reconsidered = 64;
  const Circuit& circuit = logic.circuit;
  Supports supports(circuit);
  const auto paths = path_counts(logic);
  std::vector<bool> seen(circuit.size());
  using Arguments = std::vector<std::pair<Score, uint32_t>>;
  std::vector<Arguments> stack;
  const auto rank = [&](Arguments::iterator begin, Arguments::iterator end) {
    for (auto& [score, node] : std::span(begin, end)) {
      score = prefer({supports.common(node, node), supports.common(node, placed), paths[node],
                      !circuit.is_gate(node)});
    }
    std::sort(begin, end, [](const auto& a, const auto& b) {
      return std::pair(a.first, b.second) < std::pair(b.first, a.second);
    });
  };
  const auto open = [&](std::span<const Literal> literals) {
    Arguments& arguments = stack.emplace_back();
    for (Literal literal : literals) {
      if (node_of(literal) && !seen[node_of(literal)]) arguments.push_back({{}, node_of(literal)});
    }
    if (arguments.size() > reconsidered) rank(arguments.begin(), arguments.end());
  };
  Order order;
  for (open(logic.roots); !stack.empty();) {
    Arguments& arguments = stack.back();
    if (arguments.empty()) {
      stack.pop_back();
      continue;
    }
    if (arguments.size() <= 4 * reconsidered) rank(arguments.begin(), arguments.end());
    const uint32_t node = arguments.back().second;
    arguments.pop_back();
    if (seen[node]) continue;
    seen[node] = true;
    if (circuit.is_gate(node)) {
      open(circuit.arguments(node));
    } else {
      order.push_back(circuit.number(node));
      supports.add(placed, node);
    }
  }
  return order;
}

// By the longest path from a root. This recovers the order of a circuit that was made in layers,
// as those of networks are.
Order by_depth(const Logic& logic) {
  const Circuit& circuit = logic.circuit;
  std::vector<uint32_t> depths(circuit.size()), variables;
  for (uint32_t node = circuit.size(); node-- > 1;) {
    if (!circuit.is_gate(node)) variables.push_back(node);
    for (Literal argument : circuit.arguments(node)) {
      depths[node_of(argument)] = std::max(depths[node_of(argument)], depths[node] + 1);
    }
  }
  std::ranges::stable_sort(variables, {}, [&](uint32_t node) { return depths[node]; });
  for (uint32_t& variable : variables) variable = circuit.number(variable);
  return variables;
}

}  // namespace

Order variable_order(const Logic& logic, unsigned heuristic) {
  return heuristic < std::size(preferences) ? depth_first(logic, preferences[heuristic])
                                            : by_depth(logic);
}

}  // namespace guasto
