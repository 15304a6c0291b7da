#include "solve/diagram_solver.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace guasto {
namespace {

// Where a diagram's numbers lie in the scratch memory, each as a row of lanes.
struct Layout {
  Layout(const Diagram& diagram, Workspace& space, bool with_slopes) {
    const size_t levels = diagram.variables.size() * space.lanes;
    const size_t nodes = diagram.nodes.size() * space.lanes;
    space.scratch.grow((with_slopes ? 3 : 2) * (levels + nodes));
    level_weights = space.scratch.data();
    edges = level_weights + 2 * levels;
    node_slopes = edges + 2 * nodes;
    level_slopes = with_slopes ? node_slopes + nodes : node_slopes;
  }
  double *level_weights, *edges, *node_slopes, *level_slopes;
};

template <int lanes>
GUASTO_INLINE void rise(const Diagram& diagram, const Layout& at) {
  using Number = typename VectorOf<lanes>::Type;
  const Number* weights = reinterpret_cast<const Number*>(at.level_weights);
  Number* edges = reinterpret_cast<Number*>(at.edges);
  const Diagram::Node* nodes = diagram.nodes.data();
  for (size_t i = 1, count = diagram.nodes.size(); i < count; ++i) {
    const auto [level, high, low] = nodes[i];
    const Number p = weights[2 * level], q = weights[2 * level + 1];
    const Number occurs = p * edges[high] + q * edges[low];
    const Number does_not = p * edges[high ^ 1] + q * edges[low ^ 1];
    edges[2 * i] = occurs, edges[2 * i + 1] = does_not;
  }
}

GUASTO_VECTORISED void rise_wide(const Diagram& diagram, const Layout& at) {
  rise<wide>(diagram, at);
}

// P(f) - P(g), taken on the side where both are smaller.
GUASTO_INLINE double difference(double f, double not_f, double g, double not_g) {
  const double direct = f - g, by_complements = not_g - not_f;
  return f + g <= not_f + not_g ? direct : by_complements;
}

template <int lanes>
GUASTO_INLINE void descend(const Diagram& diagram, const Layout& at) {
  for (size_t i = diagram.nodes.size(); i-- > 1;) {
    const auto [level, high, low] = diagram.nodes[i];
    double own[lanes], to_high[lanes], to_low[lanes];
    const double sign = is_negated(low) ? -1 : 1;
    for (size_t l = 0; l < lanes; ++l) {
      const auto edge = [&](size_t e) { return at.edges[e * lanes + l]; };
      const double slope = at.node_slopes[i * lanes + l];
      own[l] = slope * difference(edge(high), edge(high ^ 1), edge(low), edge(low ^ 1));
      to_high[l] = slope * at.level_weights[size_t{2} * level * lanes + l];
      to_low[l] = slope * sign * at.level_weights[(size_t{2} * level + 1) * lanes + l];
    }
    for (size_t l = 0; l < lanes; ++l) at.level_slopes[size_t{level} * lanes + l] += own[l];
    for (size_t l = 0; l < lanes; ++l) at.node_slopes[size_t{high >> 1} * lanes + l] += to_high[l];
    for (size_t l = 0; l < lanes; ++l) at.node_slopes[size_t{low >> 1} * lanes + l] += to_low[l];
  }
}

GUASTO_VECTORISED void descend_wide(const Diagram& diagram, const Layout& at) {
  descend<wide>(diagram, at);
}

Layout weigh(const Diagram& diagram, const Module& module, Workspace& space, bool with_slopes) {
  const Layout at(diagram, space, with_slopes);
  const size_t lanes = space.lanes;
  for (size_t level = 0; level < diagram.variables.size(); ++level) {
    const size_t signal = module.inputs[diagram.variables[level]];
    std::copy_n(&space.values[2 * signal * lanes], 2 * lanes, at.level_weights + 2 * level * lanes);
  }
  std::fill_n(std::fill_n(at.edges, lanes, 1.0), lanes, 0.0);
  lanes == 1 ? rise<1>(diagram, at) : rise_wide(diagram, at);
  return at;
}

// Sums over ranges of levels, by a segment tree because prefix sums would subtract.
class RangeSums {
 public:
  explicit RangeSums(size_t size) : size_(size), sums_(2 * size) {}
  void add(size_t begin, size_t end, double value) {
    for (begin += size_, end = std::min(end, size_) + size_; begin < end; begin /= 2, end /= 2) {
      if (begin & 1) sums_[begin++] += value;
      if (end & 1) sums_[--end] += value;
    }
  }
  double at(size_t index) const {
    double sum = 0;
    for (index += size_; index; index /= 2) sum += sums_[index];
    return sum;
  }

 private:
  size_t size_;
  std::vector<double> sums_;
};

// P(f) - P(g) where they agree to many digits: both are expanded until their difference shows.
class FineDifference {
 public:
  static constexpr double resolution = 1e-6;

  FineDifference(const Diagram& diagram, const Layout& at, const Limits& limits)
      : diagram_(diagram), at_(at), known_(limits, 0), ticker_(limits) {}

  double coarse(Edge f, Edge g) const {
    return difference(at_.edges[f], at_.edges[f ^ 1], at_.edges[g], at_.edges[g ^ 1]);
  }
  double magnitude(Edge f, Edge g) const {
    return std::min(at_.edges[f] + at_.edges[g], at_.edges[f ^ 1] + at_.edges[g ^ 1]);
  }
  double fine(Edge f, Edge g) {
    if (f == g || std::abs(coarse(f, g)) >= resolution * magnitude(f, g)) return coarse(f, g);
    known_.grow(std::min<size_t>(16 * diagram_.nodes.size(), 1 << 21));
    const size_t slot = mix(uint64_t{f} << 32 | g) % known_.size();
    if (known_[slot].f == f && known_[slot].g == g) return known_[slot].value;
    if (++steps_ > most_steps) return std::numeric_limits<double>::quiet_NaN();
    ticker_.tick();
    const uint32_t level = std::min(diagram_.nodes[f >> 1].level, diagram_.nodes[g >> 1].level);
    const auto branch = [&](Edge e, bool high) {
      const Diagram::Node& node = diagram_.nodes[e >> 1];
      return node.level == level ? (high ? node.high : node.low) ^ (e & 1) : e;
    };
    const double value =
        at_.level_weights[2 * level] * fine(branch(f, true), branch(g, true)) +
        at_.level_weights[2 * level + 1] * fine(branch(f, false), branch(g, false));
    known_[slot] = {f, g, value};
    return value;
  }

 private:
  static constexpr size_t most_steps = 100'000'000;
  struct Known {
    Edge f, g;
    double value;
  };
  const Diagram& diagram_;
  const Layout& at_;
  Buffer<Known> known_;
  Ticker ticker_;
  size_t steps_ = 0;
};

// Sets each level's difference from the probability of reaching each edge.
void add_differences(const Diagram& diagram, const Layout& at, const Buffer<double>& reach,
                     const Limits& limits, std::vector<Effect>& by_level) {
  FineDifference differences(diagram, at, limits);
  std::vector<double> magnitudes(by_level.size());
  for (size_t i = 1; i < diagram.nodes.size(); ++i) {
    const auto [level, high, low] = diagram.nodes[i];
    by_level[level].difference += (reach[2 * i] - reach[2 * i + 1]) * differences.coarse(high, low);
    magnitudes[level] += (reach[2 * i] + reach[2 * i + 1]) * differences.magnitude(high, low);
  }
  std::vector<bool> blurred(by_level.size());
  for (size_t level = 0; level < by_level.size(); ++level) {
    double& value = by_level[level].difference;
    blurred[level] = std::abs(value) < FineDifference::resolution * magnitudes[level];
    if (blurred[level]) value = 0;
  }
  for (size_t i = 1; i < diagram.nodes.size(); ++i) {
    const auto [level, high, low] = diagram.nodes[i];
    const double weight = reach[2 * i] - reach[2 * i + 1];
    if (blurred[level] && weight != 0)
      by_level[level].difference += weight * differences.fine(high, low);
  }
}

}  // namespace

void DiagramSolver::prepare_for_batches(const Limits& limits) const {
  constexpr size_t fits_the_cache = 64;
  if (!program_ && diagram_.nodes.size() > fits_the_cache)
    program_ = std::make_unique<Program>(diagram_, limits);
}

void DiagramSolver::evaluate(const Module& module, Workspace& space) const {
  if (program_ && space.lanes == wide) return program_->run(diagram_, module, space);
  const Layout at = weigh(diagram_, module, space, false);
  const size_t lanes = space.lanes;
  double* output = &space.values[2 * lanes * module.first_output];
  for (Edge root : diagram_.roots) {
    output = std::copy_n(at.edges + root * lanes, lanes, output);
    output = std::copy_n(at.edges + (root ^ 1) * lanes, lanes, output);
  }
}

void DiagramSolver::differentiate(const Module& module, Workspace& space) const {
  const Layout at = weigh(diagram_, module, space, true);
  const size_t lanes = space.lanes;
  std::fill_n(at.node_slopes, (diagram_.nodes.size() + diagram_.variables.size()) * lanes, 0.0);
  const double* output = &space.slopes[lanes * module.first_output];
  for (Edge root : diagram_.roots) {
    for (size_t l = 0; l < lanes; ++l) {
      at.node_slopes[(root >> 1) * lanes + l] += (is_negated(root) ? -1 : 1) * *output++;
    }
  }
  lanes == 1 ? descend<1>(diagram_, at) : descend_wide(diagram_, at);
  for (size_t level = 0; level < diagram_.variables.size(); ++level) {
    const size_t signal = module.inputs[diagram_.variables[level]];
    std::copy_n(at.level_slopes + level * lanes, lanes, &space.slopes[signal * lanes]);
  }
}

// A path either tests a variable or jumps over its level, and then counts for both of its values.
std::vector<Effect> DiagramSolver::effects(const Module& module, size_t output, Effect outer,
                                           Workspace& space) const {
  const Layout at = weigh(diagram_, module, space, false);
  const auto worth = [&](Edge e) {
    return at.edges[e] * outer.if_true + at.edges[e ^ 1] * outer.if_false;
  };
  Buffer<double> reach(space.limits, 2 * diagram_.nodes.size());
  std::vector<Effect> by_level(diagram_.variables.size()), by_input(by_level);
  RangeSums jumps(by_level.size());
  const auto follow = [&](size_t below, Edge edge, double probability) {
    reach[edge] += probability;
    jumps.add(below, diagram_.nodes[edge >> 1].level, probability * worth(edge));
  };
  follow(0, diagram_.roots[output], 1);
  Ticker ticker(space.limits);
  for (size_t edge = reach.size(); edge-- > 2;) {
    if (reach[edge] == 0) continue;
    const auto [level, high, low] = diagram_.nodes[edge >> 1];
    const Edge mark = edge & 1;
    by_level[level].if_true += reach[edge] * worth(high ^ mark);
    by_level[level].if_false += reach[edge] * worth(low ^ mark);
    follow(level + 1, high ^ mark, reach[edge] * at.level_weights[2 * level]);
    follow(level + 1, low ^ mark, reach[edge] * at.level_weights[2 * level + 1]);
    ticker.tick();
  }
  add_differences(diagram_, at, reach, space.limits, by_level);
  for (size_t level = 0; level < by_level.size(); ++level) {
    const auto [if_true, if_false, difference] = by_level[level];
    by_input[diagram_.variables[level]] = {if_true + jumps.at(level), if_false + jumps.at(level),
                                           difference * outer.difference};
  }
  return by_input;
}

}  // namespace guasto
