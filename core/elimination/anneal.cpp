#include <algorithm>
#include <array>
#include <cmath>

#include "elimination/tree.hpp"

namespace guasto {
namespace {

// Which tables of ((A, B), C) -> P hold an index.
enum Holder : uint8_t { in_a = 1, in_b = 2, in_c = 4, in_p = 8, total = 16 };
enum Count { old_inner_work, old_outer_work, new_inner_work, new_outer_work, new_inner_size };
constexpr int count_bits = 12;

// What one index adds to each count, packed so that a rotation is judged in one pass.
constexpr auto contributions = [] {
  std::array<uint64_t, 32> table{};
  for (unsigned holders = 0; holders < table.size(); ++holders) {
    const bool a = holders & in_a, b = holders & in_b, c = holders & in_c, p = holders & in_p;
    const auto work = [&](bool left, bool right, bool kept) {
      return (left || right) + (holders & total && left && right && kept);
    };
    const bool ab = (a || b) && (c || p), ac = (a || c) && (b || p);
    const int counts[] = {work(a, b, ab), work(ab, c, p), work(a, c, ac), work(ac, b, p), ac};
    for (int i = 0; i < 5; ++i)
      table[holders] |= static_cast<uint64_t>(counts[i]) << count_bits * i;
  }
  return table;
}();

class Annealer {
 public:
  Annealer(Tree& tree, Random& random) : tree_(tree), random_(random) {
    for (bool is_total : tree.is_total) holders_.push_back(is_total ? total : 0);
    for (double& threshold : thresholds_) threshold = -std::log(1 - random.uniform());
  }

  // A rotation that multiplies the local cost by r is taken with probability r^-coldness.
  void sweep(double coldness) {
    for (size_t i = 0; i < ratios_.size(); ++i) ratios_[i] = std::exp(thresholds_[i] / coldness);
    for (uint32_t node = tree_.leaves; node < tree_.nodes.size(); ++node)
      try_rotation(tree_.nodes[node]);
    for (int i = 0; i < 8; ++i)
      thresholds_[random_.next() % 256] = -std::log(1 - random_.uniform());
  }

 private:
  void try_rotation(Tree::Node& outer) {
    const uint64_t dice = random_.next();
    if (dice & 1 ? outer.right >= tree_.leaves : outer.left < tree_.leaves)
      std::swap(outer.left, outer.right);
    if (outer.left < tree_.leaves) return;
    Tree::Node& inner = tree_.nodes[outer.left];
    if (dice & 2) std::swap(inner.left, inner.right);
    const Indices &a = tree_.nodes[inner.left].indices, &b = tree_.nodes[inner.right].indices,
                  &c = tree_.nodes[outer.right].indices, &p = outer.indices;
    uint16_t* holders = holders_.data();
    for (uint32_t index : b) holders[index] |= in_b;
    for (uint32_t index : c) holders[index] |= in_c;
    for (uint32_t index : p) holders[index] |= in_p;
    kept_.resize(std::max(kept_.size(), a.size() + b.size() + c.size() + 1));
    uint32_t* kept = kept_.data();
    uint64_t counts = 0;
    const auto tally = [&](const Indices& indices, unsigned also) {
      for (uint32_t index : indices) {
        *kept = index;
        const uint64_t added = contributions[holders[index] | also];
        counts += added;
        kept += added >> count_bits * new_inner_size;
        holders[index] &= total;
      }
    };
    tally(a, in_a), tally(b, 0), tally(c, 0);
    const auto count = [&](Count which) {
      return counts >> count_bits * which & ((1 << count_bits) - 1);
    };
    const size_t was = inner.indices.size(), will_be = count(new_inner_size);
    const double before = product_seconds(count(old_inner_work), a.size(), b.size(), was) +
                          product_seconds(count(old_outer_work), was, c.size(), p.size());
    const double after = product_seconds(count(new_inner_work), a.size(), c.size(), will_be) +
                         product_seconds(count(new_outer_work), will_be, b.size(), p.size());
    if (after > before * ratios_[dice >> 56]) return;
    inner.indices.assign(kept_.data(), kept);
    std::swap(inner.right, outer.right);
  }

  Tree& tree_;
  Random& random_;
  std::vector<uint16_t> holders_;
  Indices kept_;
  std::array<double, 256> thresholds_, ratios_;
};

}  // namespace

void anneal(Tree& tree, unsigned sweeps, double coldness, Random& random, const Limits& limits) {
  constexpr double coldest = 15;
  Annealer annealer(tree, random);
  for (unsigned sweep = 0; sweep < sweeps; ++sweep) {
    limits.check();
    annealer.sweep(coldness + (coldest - coldness) * sweep / sweeps);
  }
  for (Tree::Node& node : tree.nodes) std::ranges::sort(node.indices);
}

}  // namespace guasto
