#include "circuit/modules.hpp"

#include <algorithm>
#include <map>
#include <numeric>

namespace guasto {
namespace {

// The biconnected components of the circuit as an undirected graph, with node 0 above the roots.
// What hangs from a gate by a component of its own can be reached through that gate alone.
class Components {
 public:
  explicit Components(const Logic& logic);

  // The component of a node and of the gates that use it, named by its first node.
  uint32_t of(uint32_t node) const { return components_[node]; }
  bool is_private(uint32_t node, uint32_t gate) const { return parents_[of(node)] == gate; }

 private:
  std::vector<uint32_t> components_, parents_;
};

struct Neighbours {
  std::vector<uint32_t> first, nodes;
};

Neighbours neighbours_in(const Logic& logic) {
  const Circuit& circuit = logic.circuit;
  const auto uses = count_uses(circuit, logic.roots);
  const auto each_edge = [&](auto visit) {
    for (uint32_t node = 0; node < circuit.size(); ++node) {
      if (node && !uses[node]) continue;
      for (Literal argument : node ? circuit.arguments(node) : std::span(logic.roots)) {
        visit(node, node_of(argument));
        visit(node_of(argument), node);
      }
    }
  };
  Neighbours result{std::vector<uint32_t>(circuit.size() + 1), {}};
  each_edge([&](uint32_t from, uint32_t) { ++result.first[from]; });
  std::partial_sum(result.first.begin(), result.first.end(), result.first.begin());
  result.nodes.resize(result.first.back());
  each_edge([&](uint32_t from, uint32_t to) { result.nodes[--result.first[from]] = to; });
  return result;
}

Components::Components(const Logic& logic)
    : components_(logic.circuit.size()), parents_(logic.circuit.size()) {
  const Neighbours neighbours = neighbours_in(logic);
  std::vector<uint32_t> next = neighbours.first, found(parents_.size()), lowest(found), order{0};
  found[0] = lowest[0] = 1;
  for (uint32_t node = 0; node || next[0] < neighbours.first[1];) {
    if (next[node] == neighbours.first[node + 1]) {
      lowest[parents_[node]] = std::min(lowest[parents_[node]], lowest[node]);
      node = parents_[node];
    } else if (const uint32_t other = neighbours.nodes[next[node]++]; found[other]) {
      lowest[node] = std::min(lowest[node], found[other]);
    } else {
      order.push_back(other);
      found[other] = lowest[other] = static_cast<uint32_t>(order.size());
      parents_[other] = node;
      node = other;
    }
  }
  for (uint32_t node : order) {
    components_[node] = lowest[node] >= found[parents_[node]] ? node : components_[parents_[node]];
  }
}

class Splitter {
 public:
  Splitter(const Logic& logic, uint32_t variables)
      : circuit_(logic.circuit),
        signals_(circuit_.size(), none),
        images_(circuit_.size(), always),
        seen_(circuit_.size()) {
    result_.variables = result_.signals = variables;
    const Components components(logic);
    split_inner(components, count_uses(circuit_, logic.roots));
    split_roots(components, logic.roots);
  }
  Decomposition take() { return std::move(result_); }

 private:
  static constexpr Literal none = ~0u;

  void split_inner(const Components& components, const std::vector<uint32_t>& uses) {
    std::vector<bool> at_rest(circuit_.size());
    for (uint32_t node = 1; node < circuit_.size(); ++node) {
      if (!circuit_.is_gate(node)) signals_[node] = literal_of(circuit_.number(node));
      if (!circuit_.is_gate(node) || !uses[node]) continue;
      const auto arguments = circuit_.arguments(node);
      const auto is_true = [&](Literal a) { return at_rest[node_of(a)] != is_negated(a); };
      const auto is_private = [&](Literal a) { return components.is_private(node_of(a), node); };
      at_rest[node] = gate_value(circuit_, node, std::ranges::count_if(arguments, is_true));
      if (std::ranges::all_of(arguments, is_private)) {
        signals_[node] = literal_of(add_module({literal_of(node) ^ at_rest[node]})) ^ at_rest[node];
      }
    }
  }

  void split_roots(const Components& components, const Literals& roots) {
    std::map<uint32_t, std::vector<size_t>> groups;
    for (size_t i = 0; i < roots.size(); ++i) groups[components.of(node_of(roots[i]))].push_back(i);
    result_.roots.resize(roots.size());
    for (const auto& [component, members] : groups) {
      Literals together;
      for (size_t i : members) together.push_back(roots[i]);
      uint32_t signal = add_module(together);
      for (size_t i : members) result_.roots[i] = signal++;
    }
  }

  // The nodes under the roots, down to those that are signals already, in circuit order.
  std::vector<uint32_t> body_of(const Literals& roots) {
    std::vector<uint32_t> body;
    const auto reach = [&](Literal literal) {
      const uint32_t node = node_of(literal);
      if (node && !seen_[node]) seen_[node] = true, body.push_back(node);
    };
    std::ranges::for_each(roots, reach);
    for (size_t i = 0; i < body.size(); ++i) {
      if (signals_[body[i]] == none) std::ranges::for_each(circuit_.arguments(body[i]), reach);
    }
    for (uint32_t node : body) seen_[node] = false;
    std::sort(body.begin(), body.end());
    return body;
  }

  uint32_t add_module(const Literals& roots) {
    Module& module = result_.modules.emplace_back();
    Circuit& copy = module.logic.circuit;
    for (uint32_t node : body_of(roots)) {
      if (signals_[node] == none) {
        images_[node] = copy.like(circuit_, node, mapped_arguments(circuit_, node, images_));
      } else {
        const auto index = static_cast<uint32_t>(module.inputs.size());
        images_[node] = copy.variable(index) ^ is_negated(signals_[node]);
        module.inputs.push_back(node_of(signals_[node]));
      }
    }
    for (Literal root : roots) module.logic.roots.push_back(image(images_, root));
    module.first_output = result_.signals;
    result_.signals += static_cast<uint32_t>(roots.size());
    return module.first_output;
  }

  const Circuit& circuit_;
  Literals signals_, images_;
  std::vector<bool> seen_;
  Decomposition result_;
};

}  // namespace

bool Module::is_elementary() const {
  const Circuit& circuit = logic.circuit;
  const size_t gates = circuit.size() - 1 - inputs.size();
  return gates == 0 || (gates == 1 && circuit.edges() == inputs.size());
}

Logic group_independent(const Logic& logic) {
  const Circuit& old = logic.circuit;
  const Components components(logic);
  return rebuild(old, logic.roots, [&](Circuit& circuit, uint32_t node, const Literals& images) {
    if (!old.is_gate(node) || old.kind(node) == Kind::at_least) {
      return circuit.like(old, node, mapped_arguments(old, node, images));
    }
    Literals shared, independent;
    std::map<uint32_t, Literals> groups;
    for (Literal argument : old.arguments(node)) {
      const uint32_t inner = node_of(argument);
      (components.is_private(inner, node) ? groups[components.of(inner)] : shared)
          .push_back(image(images, argument));
    }
    for (auto& [component, group] : groups) independent.push_back(circuit.like(old, node, group));
    shared.push_back(circuit.like(old, node, std::move(independent)));
    return circuit.like(old, node, std::move(shared));
  });
}

Decomposition decompose(const Logic& logic, uint32_t variables) {
  return Splitter(group_independent(logic), variables).take();
}

}  // namespace guasto
