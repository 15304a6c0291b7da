#include "circuit/canonical.hpp"

#include <algorithm>

#include "run/processor.hpp"

namespace guasto {
namespace {

// Colour refinement: a node's colour takes in those of its arguments, then those of its users.
std::vector<uint64_t> colours_of(const Logic& logic) {
  const Circuit& circuit = logic.circuit;
  const auto uses = count_uses(circuit, logic.roots);
  std::vector<uint64_t> colours(circuit.size()), from_above(circuit.size());
  for (int round = 0; round < 3; ++round) {
    for (uint32_t node = 1; node < circuit.size(); ++node) {
      uint64_t sum = mix(colours[node] + static_cast<uint8_t>(circuit.kind(node)));
      if (circuit.is_gate(node)) sum += circuit.number(node);
      for (Literal a : circuit.arguments(node)) sum += mix(colours[node_of(a)] + is_negated(a));
      colours[node] = mix(sum);
    }
    for (size_t i = 0; i < logic.roots.size(); ++i) from_above[node_of(logic.roots[i])] += mix(i);
    for (uint32_t node = circuit.size(); node-- > 1;) {
      if (!uses[node]) continue;
      colours[node] = mix(colours[node] + from_above[node]);
      for (Literal a : circuit.arguments(node)) {
        from_above[node_of(a)] += mix(colours[node] + is_negated(a));
      }
    }
  }
  return colours;
}

}  // namespace

Logic canonical(const Logic& logic) {
  const Circuit& circuit = logic.circuit;
  const auto colours = colours_of(logic);
  enum State : uint8_t { unseen, open, copied };
  std::vector<State> states(circuit.size(), unseen);
  Literals images(circuit.size(), always);
  Logic result;
  for (Literal root : logic.roots) {
    for (std::vector<uint32_t> stack{node_of(root)}; !stack.empty();) {
      const uint32_t node = stack.back();
      if (states[node] == unseen) {
        states[node] = open;
        const auto first = static_cast<std::ptrdiff_t>(stack.size());
        for (Literal argument : circuit.arguments(node)) stack.push_back(node_of(argument));
        std::sort(stack.begin() + first, stack.end(), [&](uint32_t a, uint32_t b) {
          return std::pair(colours[a], b) < std::pair(colours[b], a);
        });
        continue;
      }
      if (states[node] == open) {
        images[node] = result.circuit.like(circuit, node, mapped_arguments(circuit, node, images));
        states[node] = copied;
      }
      stack.pop_back();
    }
    result.roots.push_back(image(images, root));
  }
  return result;
}

}  // namespace guasto
