#include "bounds/pruning.hpp"

#include <memory>

#include "bdd/bdd.hpp"
#include "bdd/gates.hpp"

namespace guasto {
namespace {

// A diagram with one root, or its negation. Without a diagram it is a constant.
struct Side {
  std::shared_ptr<const Diagram> diagram;
  Edge mark = never;

  Side negated() const { return {diagram, mark ^ 1}; }
  Edge root() const { return diagram ? diagram->roots[0] ^ mark : mark; }
  size_t size() const { return diagram ? diagram->nodes.size() : 0; }
};

struct Sandwich {
  Side under, over{nullptr, always};
  Enclosure probability;
  uint8_t trend = 0;  // the ways in which the variables act on it

  Sandwich negated() const {
    return {over.negated(), under.negated(), probability.negated(),
            static_cast<uint8_t>((trend >> 1 | trend << 1) & 3)};
  }
};

class Pruning {
 public:
  Pruning(std::vector<Enclosure> by_level, size_t size, const Limits& limits)
      : by_level_(std::move(by_level)), size_(size), limits_(limits) {
    for (const auto& [least, most] : by_level_) {
      middles_.push_back({(least.occurs + most.occurs) / 2, (least.does_not + most.does_not) / 2});
    }
  }

  static Sandwich constant(bool value) {
    const Sandwich truth{{nullptr, always}, {nullptr, always}, {{1, 0}, {1, 0}}};
    return value ? truth : truth.negated();
  }

  Sandwich variable(uint32_t level) const {
    Sandwich result{{}, {nullptr, always}, by_level_[level], acts_positively};
    if (size_ == 0) return result;
    Bdd bdd(limits_);
    result.under = result.over = keep(bdd, bdd.variable(level));
    return result;
  }

  Sandwich conjunction(const Sandwich& a, const Sandwich& b) const {
    const uint8_t trend = a.trend | b.trend;
    Sandwich result{
        {}, {nullptr, always}, enclose_both(a.probability, b.probability, trend != 3), trend};
    if (size_ == 0) return result;
    limits_.check();
    const auto is_exact = [](const Sandwich& s) {
      return s.under.diagram == s.over.diagram && s.under.mark == s.over.mark;
    };
    bool exact = is_exact(a) && is_exact(b);
    result.under = conjoin(a.under, b.under, false, exact);
    result.over = exact ? result.under : conjoin(a.over, b.over, true, exact);
    result.probability =
        result.probability & Enclosure{weigh(result.under).least, weigh(result.over).most};
    return result;
  }
  Sandwich disjunction(const Sandwich& a, const Sandwich& b) const {
    return conjunction(a.negated(), b.negated()).negated();
  }
  Sandwich parity(const Sandwich& a, const Sandwich& b) const {
    return disjunction(conjunction(a, b.negated()), conjunction(a.negated(), b));
  }

 private:
  static Side keep(Bdd& bdd, Edge root) {
    if (root <= never) return {nullptr, root};
    return {std::make_shared<Diagram>(bdd.extract({root})), 0};
  }

  Enclosure weigh(const Side& side) const {
    const Enclosure plain =
        side.diagram ? enclose(*side.diagram, by_level_, limits_)[0] : Enclosure{{1, 0}, {1, 0}};
    return side.mark ? plain.negated() : plain;
  }

  // Operands that are too large to combine are pruned further first.
  Side conjoin(Side a, Side b, bool upwards, bool& exact) const {
    constexpr size_t steps_per_node = 12;
    for (size_t size = size_;; exact = false) {
      try {
        Bdd bdd(limits_);
        bdd.allow_work(steps_per_node * size_);
        const auto edge = [&](const Side& s) {
          return s.diagram ? bdd.insert(*s.diagram)[0] ^ s.mark : s.mark;
        };
        const Edge f = edge(a), g = edge(b);
        const Side both = keep(bdd, bdd.conjunction(f, g));
        exact &= both.size() <= size_;
        return pruned(both, size_, upwards);
      } catch (const OutOfWork&) {
        size = std::min(size, std::max(a.size(), b.size())) / 3;
        a = pruned(a, size, upwards), b = pruned(b, size, upwards);
      }
    }
  }

  // Makes false the edges that carry the least of the function's probability.
  Side pruned(const Side& side, size_t size, bool upwards) const {
    if (side.size() <= size) return side;
    if (upwards) return pruned(side.negated(), size, false).negated();
    const auto& nodes = side.diagram->nodes;
    const Buffer<double> carried = carried_by_edges(side), sorted(limits_, carried.size());
    std::ranges::copy(carried, sorted.begin());
    std::nth_element(sorted.begin(), sorted.begin() + size, sorted.end(), std::greater{});
    Bdd bdd(limits_);
    const Buffer<Edge> images(limits_, carried.size());
    images[never] = never;
    for (size_t edge = 2; edge < images.size(); ++edge) {
      const auto [level, high, low] = nodes[edge >> 1];
      images[edge] = carried[edge] > sorted[size]
                         ? bdd.node(level, images[high ^ (edge & 1)], images[low ^ (edge & 1)])
                         : never;
    }
    return keep(bdd, images[side.root()]);
  }

  Buffer<double> carried_by_edges(const Side& side) const {
    const auto& nodes = side.diagram->nodes;
    Buffer<double> below(limits_, 2 * nodes.size()), above(limits_, below.size());
    below[always] = above[side.root()] = 1;
    for (size_t edge = 2; edge < below.size(); ++edge) {
      const auto [level, high, low] = nodes[edge >> 1];
      below[edge] = middles_[level].occurs * below[high ^ (edge & 1)] +
                    middles_[level].does_not * below[low ^ (edge & 1)];
    }
    for (size_t edge = below.size(); edge-- > 2;) {
      const auto [level, high, low] = nodes[edge >> 1];
      above[high ^ (edge & 1)] += above[edge] * middles_[level].occurs;
      above[low ^ (edge & 1)] += above[edge] * middles_[level].does_not;
      above[edge] *= below[edge];
    }
    above[always] = above[never] = 0;
    return above;
  }

  std::vector<Enclosure> by_level_;
  std::vector<Weight> middles_;
  size_t size_;
  const Limits& limits_;
};

}  // namespace

std::vector<Enclosure> enclose_by_pruning(const Logic& logic, const Order& order,
                                          const std::vector<Enclosure>& inputs, size_t size,
                                          const Limits& limits) {
  const Circuit& circuit = logic.circuit;
  std::vector<Enclosure> by_level;
  std::vector<uint32_t> levels(order.size()), uses = count_uses(circuit, logic.roots);
  for (uint32_t level = 0; level < order.size(); ++level) {
    by_level.push_back(inputs[order[level]]), levels[order[level]] = level;
  }
  Pruning algebra(std::move(by_level), size, limits);
  std::vector<Sandwich> values(circuit.size(), Pruning::constant(true));
  const auto value = [&](Literal l) {
    return is_negated(l) ? values[node_of(l)].negated() : values[node_of(l)];
  };
  for (uint32_t node = 1; node < circuit.size(); ++node) {
    if (!uses[node]) continue;
    std::vector<Sandwich> arguments;
    for (Literal argument : circuit.arguments(node)) {
      arguments.push_back(value(argument));
      if (--uses[node_of(argument)] == 0) values[node_of(argument)] = {};
    }
    std::ranges::stable_sort(arguments, {},
                             [](const Sandwich& s) { return s.under.size() + s.over.size(); });
    values[node] = circuit.is_gate(node) ? fold_gate(algebra, circuit, node, arguments)
                                         : algebra.variable(levels[circuit.number(node)]);
  }
  std::vector<Enclosure> roots;
  for (Literal root : logic.roots) roots.push_back(value(root).probability);
  return roots;
}

}  // namespace guasto
