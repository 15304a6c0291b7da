#include "bounds/enclosure.hpp"

namespace guasto {

Enclosure enclose_both(const Enclosure& a, const Enclosure& b, bool positively_correlated) {
  // The subtraction may only err downwards.
  constexpr double caution = 1 - 1e-10;
  const Weight x = a.least, y = b.least;
  const Weight product{x.occurs * y.occurs, x.does_not + x.occurs * y.does_not};
  const Weight frechet{
      std::max({0.0, caution * x.occurs - y.does_not, caution * y.occurs - x.does_not}),
      std::min(1.0, x.does_not + y.does_not)};
  return {positively_correlated ? product : frechet,
          {std::min(a.most.occurs, b.most.occurs), std::max(a.most.does_not, b.most.does_not)}};
}

// A node's probability is linear in its variable's, so the extremes lie at that variable's ends.
std::vector<Enclosure> enclose(const Diagram& diagram, const std::vector<Enclosure>& by_level,
                               const Limits& limits) {
  const Buffer<double> least(limits, 2 * diagram.nodes.size()), most(limits, least.size());
  least[always] = most[always] = 1;
  for (size_t edge = 2; edge < least.size(); ++edge) {
    const auto [level, high, low] = diagram.nodes[edge >> 1];
    const auto at = [&, high = high, low = low](const Weight& end, const Buffer<double>& side) {
      return end.occurs * side[high ^ (edge & 1)] + end.does_not * side[low ^ (edge & 1)];
    };
    least[edge] = std::min(at(by_level[level].least, least), at(by_level[level].most, least));
    most[edge] = std::max(at(by_level[level].least, most), at(by_level[level].most, most));
  }
  std::vector<Enclosure> roots;
  for (Edge root : diagram.roots)
    roots.push_back({{least[root], most[root ^ 1]}, {most[root], least[root ^ 1]}});
  return roots;
}

}  // namespace guasto
