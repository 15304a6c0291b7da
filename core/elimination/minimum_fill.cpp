#include <algorithm>
#include <queue>

#include "elimination/tree.hpp"

namespace guasto {
namespace {

constexpr size_t hopeless_width = 90;

// Indices are linked when some table holds both.
class Links {
 public:
  explicit Links(const Tree& tree) : neighbours_(tree.is_total.size()), marks_(neighbours_.size()) {
    for (const Tree::Node& leaf : tree.nodes) {
      for (uint32_t a : leaf.indices) {
        for (uint32_t b : leaf.indices) {
          if (a != b) neighbours_[a].push_back(b);
        }
      }
    }
    for (Indices& around : neighbours_) {
      std::ranges::sort(around);
      around.erase(std::unique(around.begin(), around.end()), around.end());
    }
  }

  const Indices& around(uint32_t index) const { return neighbours_[index]; }
  uint64_t work() const { return work_; }

  // Twice the number of links that summing out the index would add.
  size_t fill(uint32_t index) {
    const size_t degree = around(index).size();
    size_t missing = degree * degree - degree;
    if (degree > hopeless_width) return missing;
    mark(around(index));
    for (uint32_t a : around(index)) {
      work_ += around(a).size();
      for (uint32_t b : around(a)) missing -= marks_[b] == stamp_;
    }
    return missing;
  }

  void remove(uint32_t index) {
    for (uint32_t a : around(index)) {
      std::erase(neighbours_[a], index);
      mark(around(a));
      for (uint32_t b : around(index)) {
        if (b != a && marks_[b] != stamp_) neighbours_[a].push_back(b);
      }
    }
  }

 private:
  void mark(const Indices& indices) {
    ++stamp_;
    work_ += indices.size();
    for (uint32_t index : indices) marks_[index] = stamp_;
  }

  std::vector<Indices> neighbours_;
  std::vector<uint64_t> marks_;
  uint64_t stamp_ = 0, work_ = 0;
};

std::optional<Indices> elimination_order(const Tree& tree, Random& random, const Limits& limits) {
  const uint64_t most_work = 100'000'000 + 1000 * tree.nodes.size();
  Links links(tree);
  std::vector<double> scores(tree.is_total.size());
  std::priority_queue<std::pair<double, uint32_t>> queue;
  const auto rate = [&](uint32_t index) {
    queue.emplace(scores[index] = -(static_cast<double>(links.fill(index)) + 2 * random.uniform()),
                  index);
  };
  for (uint32_t index = 0; index < scores.size(); ++index) {
    if (links.work() > most_work) return {};
    rate(index);
  }
  Indices order;
  while (!queue.empty()) {
    const auto [score, index] = queue.top();
    queue.pop();
    if (score != scores[index]) continue;
    if (links.around(index).size() > hopeless_width || links.work() > most_work) return {};
    limits.check();
    scores[index] = 1;
    order.push_back(index);
    links.remove(index);
    for (uint32_t neighbour : links.around(index)) rate(neighbour);
  }
  return order;
}

}  // namespace

// Bucket elimination: each table waits in the bucket of its first index to be summed out.
std::optional<Tree> minimum_fill(Tree tree, Random& random, const Limits& limits) {
  const auto order = elimination_order(tree, random, limits);
  if (!order) return {};
  const auto last = static_cast<uint32_t>(order->size());
  Indices turns(last);
  for (uint32_t turn = 0; turn < last; ++turn) turns[(*order)[turn]] = turn;
  struct Waiting {
    uint32_t node;
    Indices turns;
  };
  std::vector<std::vector<Waiting>> buckets(last + 1);
  const auto wait = [&](uint32_t node, Indices pending) {
    std::ranges::sort(pending);
    pending.erase(std::unique(pending.begin(), pending.end()), pending.end());
    const uint32_t turn = pending.empty() ? last : pending[0];
    buckets[turn].push_back({node, std::move(pending)});
  };
  for (uint32_t leaf = 0; leaf < tree.leaves; ++leaf) {
    Indices pending = tree.nodes[leaf].indices;
    for (uint32_t& index : pending) index = turns[index];
    wait(leaf, std::move(pending));
  }
  for (uint32_t turn = 0; turn <= last; ++turn) {
    auto bucket = std::move(buckets[turn]);
    std::ranges::stable_sort(bucket, {}, [](const Waiting& w) { return w.turns.size(); });
    Waiting product{Tree::none, {}};
    for (const Waiting& table : bucket) {
      product.node = tree.join(product.node, table.node);
      product.turns.insert(product.turns.end(), table.turns.begin(), table.turns.end());
    }
    std::erase(product.turns, turn);
    if (turn < last && !bucket.empty()) wait(product.node, std::move(product.turns));
  }
  tree.find_indices();
  return tree;
}

}  // namespace guasto
