#include "elimination/tree.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <map>

namespace guasto {
namespace {

constexpr size_t widest = 400;
constexpr auto powers = [] {
  std::array<double, widest + 1> table{1};
  for (size_t i = 1; i <= widest; ++i) table[i] = 2 * table[i - 1];
  return table;
}();

double power(size_t exponent) { return powers[std::min(exponent, widest)]; }

Indices involved(const Tree& tree, uint32_t product) {
  Indices all;
  const Tree::Node& node = tree.nodes[product];
  std::ranges::set_union(tree.nodes[node.left].indices, tree.nodes[node.right].indices,
                         std::back_inserter(all));
  return all;
}

}  // namespace

// Multiplying is cheap beside moving memory, since the kernel skips the zeros of the smaller table.
double product_seconds(size_t work, size_t left, size_t right, size_t result) {
  return 0.04e-9 * power(work) + 1e-9 * (power(std::max(left, right)) + power(result)) +
         4e-9 * power(std::min(left, right));
}

uint32_t Tree::join(uint32_t left, uint32_t right) {
  if (left == none || right == none) return std::min(left, right);
  nodes.push_back({{}, left, right});
  return static_cast<uint32_t>(nodes.size() - 1);
}

std::vector<uint32_t> Tree::products() const {
  std::vector<uint32_t> order;
  std::vector<size_t> widths(nodes.size());
  for (int pass = 0; pass < 2; ++pass) {
    order.clear();
    for (std::vector<uint32_t> stack{static_cast<uint32_t>(nodes.size() - 1)}; !stack.empty();) {
      const uint32_t node = stack.back();
      stack.pop_back();
      if (node < leaves) continue;
      order.push_back(node);
      const auto [narrow, broad] =
          std::minmax(nodes[node].left, nodes[node].right,
                      [&](uint32_t a, uint32_t b) { return widths[a] < widths[b]; });
      stack.insert(stack.end(), {broad, narrow});
    }
    std::ranges::reverse(order);
    for (uint32_t node : order) {
      widths[node] = std::max(
          {nodes[node].indices.size(), widths[nodes[node].left], widths[nodes[node].right]});
    }
  }
  return order;
}

void Tree::find_indices() {
  std::vector<uint32_t> holders(is_total.size());
  std::vector<std::map<uint32_t, uint32_t>> inside(nodes.size());
  for (uint32_t leaf = 0; leaf < leaves; ++leaf) {
    for (uint32_t index : nodes[leaf].indices) ++holders[index], inside[leaf][index] = 1;
  }
  for (uint32_t node : products()) {
    auto& counts = inside[node] = std::move(inside[nodes[node].left]);
    for (const auto& [index, count] : std::exchange(inside[nodes[node].right], {})) {
      if ((counts[index] += count) == holders[index]) counts.erase(index);
    }
    nodes[node].indices.clear();
    for (const auto& [index, count] : counts) nodes[node].indices.push_back(index);
  }
}

void Tree::slice(uint32_t index) {
  for (Node& node : nodes) std::erase(node.indices, index);
  sliced.push_back(index);
}

double Tree::seconds(uint32_t product) const {
  const Node& node = nodes[product];
  const Indices &left = nodes[node.left].indices, &right = nodes[node.right].indices;
  size_t work = involved(*this, product).size();
  for (uint32_t index : node.indices) {
    work += is_total[index] && std::ranges::binary_search(left, index) &&
            std::ranges::binary_search(right, index);
  }
  return product_seconds(work, left.size(), right.size(), node.indices.size());
}

double Tree::seconds() const {
  constexpr double overhead = 0.5e-6;
  double sum = 0;
  for (uint32_t node = leaves; node < nodes.size(); ++node) sum += overhead + seconds(node);
  return sum * power(sliced.size());
}

size_t Tree::width() const {
  size_t most = 0;
  for (const Node& node : nodes) most = std::max(most, node.indices.size());
  return most;
}

uint32_t best_index_to_slice(const Tree& tree) {
  std::vector<double> memory(tree.is_total.size()), time(memory);
  double all_time = 0;
  for (uint32_t node = tree.leaves; node < tree.nodes.size(); ++node) {
    const double seconds = tree.seconds(node);
    const Indices& indices = tree.nodes[node].indices;
    all_time += seconds;
    for (uint32_t index : involved(tree, node)) time[index] += seconds;
    for (uint32_t index : indices) memory[index] += power(2 * indices.size());
  }
  // The products that lack the index are done twice.
  for (size_t i = 0; i < memory.size(); ++i) memory[i] /= 1.1 - time[i] / all_time;
  return static_cast<uint32_t>(std::ranges::max_element(memory) - memory.begin());
}

}  // namespace guasto
