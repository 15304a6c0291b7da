#include "elimination/schedule.hpp"

#include <algorithm>
#include <map>

namespace guasto {
namespace {

// First fit within one growing block.
class Arena {
 public:
  size_t take(size_t size) {
    auto gap =
        std::ranges::find_if(gaps_, [&](const auto& g) { return g.second - g.first >= size; });
    const auto [begin, end] = *gap;
    gaps_.erase(gap);
    if (begin + size < end) gaps_[begin + size] = end;
    peak_ = std::max(peak_, begin + size);
    return begin;
  }
  void give_back(size_t begin, size_t size) {
    auto gap = gaps_.emplace(begin, begin + size).first;
    if (const auto next = std::next(gap); next->first == gap->second) {
      gap->second = next->second;
      gaps_.erase(next);
    }
    if (gap != gaps_.begin() && std::prev(gap)->second == begin) {
      std::prev(gap)->second = gap->second;
      gaps_.erase(gap);
    }
  }
  size_t peak() const { return peak_; }

 private:
  std::map<size_t, size_t> gaps_{{0, SIZE_MAX}};
  size_t peak_ = 0;
};

size_t position_of(const Indices& indices, uint32_t index) {
  return std::ranges::find(indices, index) - indices.begin();
}

}  // namespace

Schedule::Schedule(const Tree& tree, uint32_t inputs, bool backwards)
    : leaves_(tree.leaves),
      root_(static_cast<uint32_t>(tree.nodes.size() - 1)),
      inputs_(inputs),
      backwards_(backwards),
      sliced_(tree.sliced) {
  for (int copy = 0; copy <= backwards; ++copy) {
    for (const Tree::Node& node : tree.nodes) layouts_.push_back(node.indices);
  }
  const auto products = tree.products();
  std::vector<bool> has_input(tree.nodes.size());
  std::fill_n(has_input.begin(), inputs, true);
  for (uint32_t node : products) {
    add_step(tree.nodes[node].left, tree.nodes[node].right, node);
    has_input[node] = has_input[tree.nodes[node].left] || has_input[tree.nodes[node].right];
  }
  for (size_t i = products.size(); backwards && i-- > 0;) {
    const uint32_t node = products[i], left = tree.nodes[node].left, right = tree.nodes[node].right;
    if (has_input[left]) add_step(root_ + 1 + node, right, root_ + 1 + left);
    if (has_input[right]) add_step(root_ + 1 + node, left, root_ + 1 + right);
  }
  lay_out();
  allocate();
}

void Schedule::add_step(uint32_t a, uint32_t b, uint32_t result) {
  if (layouts_[a].size() < layouts_[b].size()) std::swap(a, b);
  steps_.push_back({a, b, result});
}

// The lowest bits of a table go to the indices that the next products merely carry along, so that
// its rows stay contiguous from one product to the next.
void Schedule::lay_out() {
  constexpr size_t foresight = 8;
  std::vector<const Step*> readers(layouts_.size());
  for (size_t i = steps_.size(); i-- > 0;)
    readers[steps_[i].large] = readers[steps_[i].small] = &steps_[i];
  for (const Step& step : steps_) {
    const auto rank = [&](uint32_t index) {
      size_t carried = 0;
      for (uint32_t table = step.result; carried < foresight && readers[table]; ++carried) {
        const Indices& other = layouts_[readers[table]->small];
        if (position_of(other, index) < other.size()) break;
        table = readers[table]->result;
      }
      return std::pair(foresight - carried, position_of(layouts_[step.large], index));
    };
    Indices kept = layouts_[step.result];
    if (kept.size() > 8) std::ranges::stable_sort(kept, {}, rank);
    layouts_[step.result] =
        products_.emplace_back(layouts_[step.large], layouts_[step.small], kept).layout();
  }
}

void Schedule::allocate() {
  const auto room = [&](uint32_t table) {
    return size_t{1} << std::max<size_t>(layouts_[table].size(), 3);
  };
  std::vector<uint32_t> readers(layouts_.size());
  for (const Step& step : steps_) ++readers[step.large], ++readers[step.small];
  Arena arena;
  places_.resize(layouts_.size());
  for (uint32_t leaf = 0; leaf < leaves_; ++leaf) places_[leaf] = arena.take(room(leaf));
  if (backwards_) places_.back() = arena.take(room(root_));
  for (const Step& step : steps_) {
    places_[step.result] = arena.take(room(step.result));
    for (uint32_t table : {step.large, step.small}) {
      if (--readers[table] == 0 && table >= leaves_) arena.give_back(places_[table], room(table));
    }
  }
  size_ = arena.peak();
}

std::vector<double> Schedule::run(const std::vector<Table>& tables, std::span<const double> weights,
                                  uint64_t slice, double* memory, const Limits& limits) const {
  // Where an entry of a leaf, which lacks the sliced indices, lies in the leaf's whole table.
  const auto whole_position = [&](uint32_t leaf, size_t position) {
    size_t whole = 0;
    for (size_t bit = 0; bit < tables[leaf].indices.size(); ++bit) {
      const size_t fixed = position_of(sliced_, tables[leaf].indices[bit]);
      whole |=
          (fixed < sliced_.size() ? slice >> fixed & 1 : std::exchange(position, position / 2) & 1)
          << bit;
    }
    return whole;
  };
  for (uint32_t leaf = 0; leaf < leaves_; ++leaf) {
    const double* entries = leaf <= inputs_ ? &weights[2 * leaf] : tables[leaf].entries.data();
    for (size_t i = 0; i < size_t{1} << layouts_[leaf].size(); ++i) {
      memory[places_[leaf] + i] = entries[whole_position(leaf, i)];
    }
  }
  if (backwards_) memory[places_.back()] = 1;
  Ticker ticker(limits);
  limits.check();
  for (size_t i = 0; i < steps_.size(); ++i, ticker.tick()) {
    const auto [large, small, result] = steps_[i];
    products_[i].run(memory + places_[large], memory + places_[small], memory + places_[result],
                     limits);
  }
  std::vector<double> sums(backwards_ ? 1 + 2 * inputs_ : 1);
  sums[0] = memory[places_[root_]];
  for (uint32_t leaf = 0; backwards_ && leaf < inputs_; ++leaf) {
    for (size_t i = 0; i < size_t{1} << layouts_[leaf].size(); ++i) {
      sums[1 + 2 * leaf + whole_position(leaf, i)] = memory[places_[root_ + 1 + leaf] + i];
    }
  }
  return sums;
}

}  // namespace guasto
