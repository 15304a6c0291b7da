#include "sets/listing.hpp"

#include <algorithm>
#include <cmath>
#include <queue>

namespace guasto {
namespace {

constexpr size_t sets_in_a_pass = 1 << 18, sets_at_once = 1 << 12;

Range product(const Range& a, const Range& b) {
  return {a.least + b.least, a.greatest + b.greatest, a.sum > 0 && b.sum > 0 ? a.sum * b.sum : 0};
}

}  // namespace

Cost cost_of(double probability) {
  constexpr double beyond_any_double = 2048;
  return std::llround((probability > 0 ? -std::log2(probability) : beyond_any_double) *
                      cost_of_a_half);
}

Buffer<Range> ranges_of(const Family& family, Family::Id root,
                        std::span<const double> probabilities, const Limits& limits) {
  return family.fold<Range>(
      root, {0, 0, 1}, {infinite_cost, -infinite_cost, 0},
      [&](uint32_t i) {
        return Range{cost_of(probabilities[i]), cost_of(probabilities[i]), probabilities[i]};
      },
      [](const Range& factor, const Range& high, const Range& low) {
        const Range with = product(factor, high);
        return Range{std::min(with.least, low.least), std::max(with.greatest, low.greatest),
                     with.sum + low.sum};
      },
      limits);
}

Walk::Walk(const Family& family, const Buffer<Range>& ranges, Family::Id root, Cost floor,
           Cost ceiling)
    : family_(family),
      ranges_(ranges),
      floor_(floor),
      ceiling_(ceiling),
      branches_{{root, 0, 1, 0, 0, 1}},
      pending_{{Family::unit, 0, {0, 0, 1}}} {}

bool Walk::next(Ticker& ticker) {
  while (!branches_.empty()) {
    const Branch branch = branches_.back();
    branches_.pop_back();
    pending_.resize(branch.pending_size);
    chosen_.resize(branch.chosen);
    if (descend(branch, ticker)) return true;
  }
  return false;
}

// Follows the cheaper side of each node, and leaves the other for later.
bool Walk::descend(Branch at, Ticker& ticker) {
  for (; at.id != Family::empty; ticker.tick()) {
    const Range all = product({at.cost, at.cost, at.probability},
                              product(ranges_[at.id], pending_[at.pending].total));
    if (all.least > ceiling_ && all.least > floor_) beyond_ += all.sum;
    if (all.least > std::max(ceiling_, floor_) || all.greatest <= floor_) return false;
    if (at.id < family_.first_node()) {
      if (at.id != Family::unit) chosen_.push_back(at.id - Family::element(0));
      cost_ = at.cost += ranges_[at.id].least;
      at.probability *= ranges_[at.id].sum;
      if (at.pending == 0) return true;
      at.id = pending_[at.pending].id, at.pending = pending_[at.pending].next;
      continue;
    }
    const auto [factor, high, low] = family_[at.id];
    pending_.push_back({high, at.pending, product(ranges_[high], pending_[at.pending].total)});
    at.pending_size = static_cast<uint32_t>(pending_.size());
    at.chosen = static_cast<uint32_t>(chosen_.size());
    Branch later = at;
    later.id = low, at.id = factor, at.pending = at.pending_size - 1;
    if (ranges_[low].least < ranges_[factor].least + ranges_[high].least) std::swap(at, later);
    if (later.id != Family::empty) branches_.push_back(later);
  }
  return false;
}

Listing::Listing(const Family& family, Family::Id root, std::vector<double> probabilities,
                 Cost ceiling, uint64_t most, const Limits& limits)
    : family_(family),
      root_(root),
      probabilities_(std::move(probabilities)),
      ranges_(ranges_of(family, root, probabilities_, limits)),
      ceiling_(ceiling),
      wanted_(most) {}

// The window widens step by step, which keeps the walk away from the mass of costly sets.
std::pair<Cost, size_t> Listing::reach(const Limits& limits) const {
  const size_t count = std::min<uint64_t>(wanted_, sets_in_a_pass);
  const Cost end = std::min(ceiling_, ranges_[root_].greatest);
  std::priority_queue<Cost> costs;
  Ticker ticker(limits);
  Cost from = std::max(floor_, ranges_[root_].least - 1);
  for (Cost width = cost_of_a_half / 4; costs.size() < count && from < end;
       from += width, width *= 2) {
    for (Walk walk(family_, ranges_, root_, from, std::min(from + width, end));
         walk.next(ticker);) {
      costs.push(walk.cost());
      if (costs.size() > count) costs.pop();
      if (costs.size() == count) walk.lower_ceiling(costs.top() - 1);
      if (costs.size() == count && costs.top() - 1 <= from) break;
    }
  }
  return {costs.empty() ? floor_ : costs.top(), costs.size()};
}

// Equal factors give an equal product, in whatever order the walk met them.
ListedSet Listing::listed(const Walk& walk) const {
  ListedSet set{walk.elements(), 1};
  std::ranges::sort(set.elements, {}, [&](uint32_t element) { return probabilities_[element]; });
  for (uint32_t element : set.elements) set.probability *= probabilities_[element];
  std::ranges::sort(set.elements);
  return set;
}

void Listing::start_pass(const Limits& limits) {
  const auto [top, count] = reach(limits);
  if (count == 0) return;
  Ticker ticker(limits);
  for (Walk walk(family_, ranges_, root_, floor_, top - 1); walk.next(ticker);)
    sorted_.push_back(listed(walk));
  std::ranges::stable_sort(sorted_, {}, &ListedSet::probability);
  ties_.emplace(family_, ranges_, root_, top - 1, top);
  floor_ = top, ties_given_ = 0;
}

std::vector<ListedSet> Listing::next(const Limits& limits) {
  std::vector<ListedSet> sets;
  Ticker ticker(limits);
  while (sets.size() < sets_at_once && wanted_ > 0) {
    if (!ties_) start_pass(limits);
    if (!ties_) break;
    if (!sorted_.empty()) {
      sets.push_back(std::move(sorted_.back()));
      sorted_.pop_back();
      --wanted_;
    } else if (ties_->next(ticker)) {
      sets.push_back(listed(*ties_));
      --wanted_, ++ties_given_;
    } else {
      ties_.reset();
    }
  }
  return sets;
}

double Listing::left_out(const Limits& limits) {
  if (wanted_ == 0) return ranges_[root_].sum;
  Ticker ticker(limits);
  const bool is_cut_by_number = wanted_ < uint64_t{1} << 62;
  while (is_cut_by_number && !next(limits).empty()) limits.check();
  const Cost floor = ties_ ? floor_ - 1 : ceiling_;
  Walk walk(family_, ranges_, root_, floor, ties_ ? floor_ : ceiling_);
  for (uint64_t tie = 0; ties_ && tie < ties_given_; ++tie) walk.next(ticker);
  walk.lower_ceiling(floor);
  walk.next(ticker);
  return walk.beyond();
}

}  // namespace guasto
