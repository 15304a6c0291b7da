#include "bdd/race.hpp"

#include <algorithm>

#include "run/threads.hpp"

namespace guasto {
namespace {

// Below this a second order, or a second thread, costs more than it can save.
constexpr uint64_t work_alone = 20'000, long_race = 1'000'000;

// The followers together get about as much as the leader, which fills a second core. In a long race
// they get less, because they also take the leader's share of the memory's bandwidth.
uint64_t share_of(uint64_t budget, size_t rank) {
  if (rank == 0 || budget < 3 * work_alone) return budget;
  if (budget > long_race) budget = long_race + (budget - long_race) / 4;
  return rank == 1 ? budget / 2 : rank == 2 ? budget / 4 : budget / 12;
}

}  // namespace

Race::Race(const Logic& logic, const Limits& limits) : logic_(logic), limits_(limits) {
  for (unsigned heuristic = order_count; heuristic-- > 0;) waiting_.push_back(heuristic);
}

void Race::start(unsigned heuristic) {
  limits_.check();
  try {
    runners_.push_back(
        {heuristic, std::make_unique<Builder>(logic_, variable_order(logic_, heuristic), limits_)});
  } catch (const OutOfMemory&) {
    crowded_ = true;
  }
}

// An order leads another if it needed less work for the operations that both have done.
void Race::rank() {
  const auto leads = [](const Builder& a, const Builder& b) {
    const size_t both = std::min(a.history().size(), b.history().size());
    const auto next = [&](const Builder& x) {
      return both < x.history().size() ? x.history()[both] : x.work();
    };
    const auto last = [&](const Builder& x) { return both ? x.history()[both - 1] : 0; };
    if (a.history().size() > both && next(a) <= next(b)) return true;
    if (b.history().size() > both && next(b) <= next(a)) return false;
    return last(a) < last(b);
  };
  // The relation need not be transitive, which rules out std::sort.
  for (size_t i = 1; i < runners_.size(); ++i) {
    for (size_t j = i; j > 0 && leads(*runners_[j].builder, *runners_[j - 1].builder); --j) {
      std::swap(runners_[j], runners_[j - 1]);
    }
  }
}

// The last runner waits for its turn alone. A lone runner clears its garbage while that helps.
void Race::make_room() {
  crowded_ = true;
  Runner& last = runners_.back();
  if (runners_.size() > 1) {
    waiting_.push_back(last.heuristic);
  } else if (last.builder->history().size() > last.collected_at) {
    try {
      last.collected_at = last.builder->history().size();
      return last.builder->collect_garbage();
    } catch (const OutOfMemory&) {
    }
  }
  runners_.pop_back();
}

std::optional<Diagram> Race::run_round() {
  if (runners_.empty()) spent_ += std::exchange(budget_, 0);
  while (!waiting_.empty() && (runners_.empty() || (budget_ && !crowded_))) {
    const unsigned heuristic = waiting_.back();
    waiting_.pop_back();
    start(heuristic);
  }
  budget_ = budget_ ? budget_ + budget_ / 2 : work_alone + 4 * logic_.circuit.edges();
  std::atomic<size_t> winner = SIZE_MAX;
  std::atomic<bool> full = false;
  const auto run = [&](size_t rank, unsigned) {
    Builder& builder = *runners_[rank].builder;
    const auto is_needed = [&] {
      if (rank == 0) limits_.report("Building the diagram", builder.progress());
      return rank < winner && !full;
    };
    try {
      if (!builder.advance(share_of(budget_, rank), is_needed)) return;
      for (size_t best = winner; rank < best && !winner.compare_exchange_weak(best, rank);) {
      }
    } catch (const OutOfMemory&) {
      full = true;
    }
  };
  parallel_for(runners_.size(), limits_.threads(), run, logic_.circuit.size());
  if (winner != SIZE_MAX) {
    const auto builder = std::move(runners_[winner].builder);
    runners_.clear();
    try {
      return builder->finish();
    } catch (const OutOfMemory&) {
      crowded_ = true;
      return {};
    }
  }
  rank();
  if (full) {
    budget_ -= budget_ / 3;
    make_room();
  }
  return {};
}

std::optional<Diagram> race(const Logic& logic, const Limits& limits, uint64_t work) {
  for (Race race(logic, limits); race.work() < work && !race.is_lost();) {
    if (auto diagram = race.run_round()) return diagram;
  }
  return {};
}

}  // namespace guasto
