#include "circuit/rewrite.hpp"

#include <algorithm>
#include <iterator>
#include <map>
#include <optional>

#include "circuit/canonical.hpp"
#include "run/processor.hpp"

namespace guasto {
namespace {

// Forgetting is safe, and keeps the pass linear.
constexpr size_t largest_context = 128;
constexpr int most_rounds = 12;

bool contains(const Literals& sorted, Literal literal) {
  return std::binary_search(sorted.begin(), sorted.end(), literal);
}

Literals intersection(std::span<const Literal> a, std::span<const Literal> b) {
  Literals common;
  std::ranges::set_intersection(a, b, std::back_inserter(common));
  return common;
}

// What may be assumed below a gate, given what may be assumed at it.
Literals context_below(const Circuit& circuit, uint32_t node, const Literals& context,
                       const std::vector<uint32_t>& uses) {
  Literals below = context;
  if (circuit.kind(node) != Kind::conjunction) return below;
  for (Literal argument : circuit.arguments(node)) {
    const bool known = contains(context, argument) || contains(context, argument ^ 1);
    if (uses[node_of(argument)] > 1 && !known) below.push_back(argument);
  }
  std::sort(below.begin(), below.end());
  if (below.size() > largest_context) below.resize(largest_context);
  return below;
}

// Replaces the negated conjunctions `terms` by one literal, with their common part taken out.
Literal factored(Circuit& circuit, const Literals& terms) {
  const auto first = circuit.arguments(node_of(terms[0]));
  Literals common(first.begin(), first.end()), rests;
  for (Literal term : terms) common = intersection(common, circuit.arguments(node_of(term)));
  for (Literal term : terms) {
    Literals rest;
    std::ranges::set_difference(circuit.arguments(node_of(term)), common, std::back_inserter(rest));
    rests.push_back(circuit.conjunction(std::move(rest)));
  }
  common.push_back(circuit.disjunction(std::move(rests)));
  return circuit.conjunction(std::move(common)) ^ 1;
}

// Factors the terms greedily, the literal that most of them share first.
void factor_terms(Circuit& circuit, const Literals& terms, Literals& result) {
  std::map<Literal, std::vector<size_t>> holders;
  for (size_t i = 0; terms.size() > 1 && i < terms.size(); ++i) {
    for (Literal literal : circuit.arguments(node_of(terms[i]))) holders[literal].push_back(i);
  }
  std::vector<std::vector<size_t>> shared;
  for (auto& [literal, indices] : holders) {
    if (indices.size() > 1) shared.push_back(std::move(indices));
  }
  std::stable_sort(shared.begin(), shared.end(),
                   [](const auto& a, const auto& b) { return a.size() > b.size(); });
  std::vector<bool> taken(terms.size());
  for (auto& indices : shared) {
    std::erase_if(indices, [&](size_t i) { return taken[i]; });
    if (indices.size() < 2) continue;
    Literals group;
    for (size_t i : indices) group.push_back(terms[i]), taken[i] = true;
    result.push_back(factored(circuit, group));
  }
  for (size_t i = 0; i < terms.size(); ++i) {
    if (!taken[i]) result.push_back(terms[i]);
  }
}

}  // namespace

Logic merge_nested(const Logic& logic) {
  const Circuit& old = logic.circuit;
  const auto uses = count_uses(old, logic.roots);
  std::vector<bool> merged(old.size());
  for (uint32_t node = 1; node < old.size(); ++node) {
    if (!uses[node] || old.kind(node) == Kind::at_least) continue;
    for (Literal argument : old.arguments(node)) {
      const uint32_t inner = node_of(argument);
      merged[inner] =
          !is_negated(argument) && uses[inner] == 1 && old.kind(inner) == old.kind(node);
    }
  }
  return rebuild(old, logic.roots, [&](Circuit& circuit, uint32_t node, const Literals& images) {
    if (merged[node]) return always;
    Literals arguments, pending(old.arguments(node).begin(), old.arguments(node).end());
    while (!pending.empty()) {
      const Literal argument = pending.back();
      pending.pop_back();
      if (merged[node_of(argument)]) {
        std::ranges::copy(old.arguments(node_of(argument)), std::back_inserter(pending));
      } else {
        arguments.push_back(image(images, argument));
      }
    }
    return circuit.like(old, node, std::move(arguments));
  });
}

// A gate's context holds the literals whose falsehood hides it from the roots on every path.
Logic use_context(const Logic& logic) {
  const Circuit& old = logic.circuit;
  const auto uses = count_uses(old, logic.roots);
  std::vector<std::optional<Literals>> contexts(old.size());
  std::vector<Literals> simplified(old.size());
  for (Literal root : logic.roots) contexts[node_of(root)].emplace();
  for (uint32_t node = old.size(); node-- > 1;) {
    if (!uses[node] || !old.is_gate(node)) continue;
    const Literals context = std::move(*contexts[node]);
    const Literals below = context_below(old, node, context, uses);
    for (Literal argument : old.arguments(node)) {
      simplified[node].push_back(contains(context, argument)       ? always
                                 : contains(context, argument ^ 1) ? never
                                                                   : argument);
      auto& inner = contexts[node_of(argument)];
      if (old.is_gate(node_of(argument))) inner = inner ? intersection(*inner, below) : below;
    }
  }
  return rebuild(old, logic.roots, [&](Circuit& circuit, uint32_t node, const Literals& images) {
    for (Literal& argument : simplified[node]) argument = image(images, argument);
    return circuit.like(old, node, std::move(simplified[node]));
  });
}

Logic factor(const Logic& logic) {
  const Circuit& old = logic.circuit;
  const auto uses = count_uses(old, logic.roots);
  return rebuild(old, logic.roots, [&](Circuit& circuit, uint32_t node, const Literals& images) {
    if (old.kind(node) != Kind::conjunction) {
      return circuit.like(old, node, mapped_arguments(old, node, images));
    }
    Literals arguments, terms;
    for (Literal argument : old.arguments(node)) {
      const Literal mapped = image(images, argument);
      const bool is_term = is_negated(mapped) && circuit.kind(node_of(mapped)) == Kind::conjunction;
      (is_term && uses[node_of(argument)] == 1 ? terms : arguments).push_back(mapped);
    }
    factor_terms(circuit, terms, arguments);
    return circuit.conjunction(std::move(arguments));
  });
}

Logic group_companions(const Logic& logic) {
  const Circuit& old = logic.circuit;
  const auto uses = count_uses(old, logic.roots);
  // A collision of signatures would group strangers, which is useless but still correct.
  std::vector<uint64_t> signatures(old.size());
  for (Literal root : logic.roots) signatures[node_of(root)] += mix(~uint64_t{root});
  for (uint32_t node = 1; node < old.size(); ++node) {
    if (!uses[node]) continue;
    for (Literal argument : old.arguments(node)) {
      const uint64_t apart = old.kind(node) == Kind::conjunction ? 0 : argument;
      signatures[node_of(argument)] += mix(apart << 32 | node) * (is_negated(argument) ? -1 : 1);
    }
  }
  return rebuild(old, logic.roots, [&](Circuit& circuit, uint32_t node, const Literals& images) {
    if (old.kind(node) != Kind::conjunction) {
      return circuit.like(old, node, mapped_arguments(old, node, images));
    }
    Literals arguments;
    std::map<uint64_t, Literals> groups;
    for (Literal argument : old.arguments(node)) {
      const uint64_t signature = signatures[node_of(argument)] * (is_negated(argument) ? -1 : 1);
      (uses[node_of(argument)] > 1 ? groups[signature] : arguments)
          .push_back(image(images, argument));
    }
    for (auto& [signature, group] : groups) arguments.push_back(circuit.conjunction(group));
    return circuit.conjunction(std::move(arguments));
  });
}

Logic rewrite(Logic logic, const Limits& limits) {
  logic = merge_nested(canonical(logic));
  for (int round = 0; round < most_rounds; ++round) {
    const size_t before = logic.circuit.edges();
    for (auto pass :
         {use_context, merge_nested, factor, merge_nested, group_companions, merge_nested}) {
      limits.check_interruption();
      if (limits.seconds_left() == 0) return logic;
      logic = pass(logic);
    }
    if (logic.circuit.edges() + before / 1000 >= before) break;
  }
  return logic;
}

}  // namespace guasto
