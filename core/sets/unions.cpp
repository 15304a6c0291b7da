#include <algorithm>

#include "bdd/weights.hpp"
#include "sets/minimal_sets.hpp"

namespace guasto {
namespace {

// The function "all of some set have failed", for a family and for the sets that hold one element.
class Unions {
 public:
  Unions(const Diagram& sets, std::vector<Weight> by_level, uint64_t work, const Limits& limits)
      : sets_(sets),
        bdd_(limits),
        weights_(bdd_, std::move(by_level)),
        whole_(limits, sets.nodes.size()),
        part_(limits, sets.nodes.size()) {
    bdd_.allow_work(work);
    for (size_t i = 1; i < sets.nodes.size(); ++i) {
      const auto [level, high, low] = sets.nodes[i];
      whole_[i] = either(level, whole(high), whole(low));
    }
  }

  Weight of_all() {
    const Edge root = whole(sets_.roots[0]);
    return {weights_(root), weights_(root ^ 1)};
  }

  // Given that the element at `wanted` has failed.
  double of_sets_with(uint32_t wanted) {
    const auto part = [&](Edge edge) { return edge <= never ? never : part_[edge >> 1]; };
    for (size_t i = 1; i < sets_.nodes.size(); ++i) {
      const auto [level, high, low] = sets_.nodes[i];
      if (i % 16 == 0) bdd_.step();
      part_[i] = level > wanted    ? never
                 : level == wanted ? whole(high)
                                   : either(level, part(high), part(low));
    }
    return weights_(part(sets_.roots[0]));
  }

 private:
  Edge whole(Edge edge) const { return edge <= never ? edge : whole_[edge >> 1]; }
  Edge either(uint32_t level, Edge with, Edge without) {
    return bdd_.node(level, bdd_.disjunction(with, without), without);
  }

  const Diagram& sets_;
  Bdd bdd_;
  EdgeWeights weights_;
  Buffer<Edge> whole_, part_;
};

// Where the family is one set, or sets of one element each, a wide gate needs only one pass.
bool solve_plain_gate(const Diagram& sets, const std::vector<Weight>& weights, Weight& all,
                      std::vector<double>& given) {
  const std::span nodes(sets.nodes.data() + 1, sets.nodes.size() - 1);
  const bool is_and = std::ranges::all_of(nodes, [](const auto& n) { return n.low == never; });
  const bool is_or = std::ranges::all_of(nodes, [](const auto& n) { return n.high == always; });
  if (nodes.empty() || !(is_and || is_or)) return false;
  all = is_and ? Weight{1, 0} : Weight{0, 1};
  for (const auto& node : nodes) {
    const auto [p, q] = weights[node.level];
    given[node.level] = is_and ? all.occurs : 1;
    all = is_and ? Weight{p * all.occurs, q + p * all.does_not}
                 : Weight{p + q * all.occurs, q * all.does_not};
  }
  double above = 1;
  for (size_t i = nodes.size(); is_and && i-- > 0;) {
    given[nodes[i].level] *= above;
    above *= weights[nodes[i].level].occurs;
  }
  return true;
}

}  // namespace

// A cut set holds a variable through one chain of modules. What it needs besides in each of them is
// independent of the rest, so the probabilities multiply.
std::vector<double> cut_set_unions(const Function& function, const MinimalSets& sets,
                                   std::span<const Weight> weights, uint64_t work,
                                   const Limits& limits) {
  limits.report("Weighing the cut sets of each event");
  const Decomposition& parts = function.parts();
  std::vector<Weight> failed(weights.begin(), weights.end());
  failed.resize(parts.signals);
  std::vector<double> rest(parts.signals);
  for (size_t i = 0; i < parts.modules.size(); ++i) {
    const Module& module = parts.modules[i];
    const Diagram& family = sets.by_module[i];
    std::vector<Weight> by_level;
    for (uint32_t input : family.variables) by_level.push_back(failed[module.inputs[input]]);
    std::vector<double> given(by_level.size());
    if (!solve_plain_gate(family, by_level, failed[module.first_output], given)) {
      Unions unions(family, by_level, work, limits);
      failed[module.first_output] = unions.of_all();
      for (uint32_t level = 0; level < given.size(); ++level)
        given[level] = unions.of_sets_with(level);
    }
    for (size_t level = 0; level < given.size(); ++level)
      rest[module.inputs[family.variables[level]]] = given[level];
  }
  rest[parts.roots[0]] = 1;
  for (size_t i = parts.modules.size(); i-- > 0;) {
    for (uint32_t signal : parts.modules[i].inputs)
      rest[signal] *= rest[parts.modules[i].first_output];
  }
  rest.resize(parts.variables);
  for (size_t i = 0; i < rest.size(); ++i) rest[i] *= weights[i].occurs;
  return rest;
}

}  // namespace guasto
