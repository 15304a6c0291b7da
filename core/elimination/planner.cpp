#include "elimination/planner.hpp"

#include <algorithm>
#include <cmath>

#include "elimination/schedule.hpp"
#include "run/threads.hpp"

namespace guasto {
namespace {

// Several starts gain more than longer ones.
constexpr unsigned starts = 2;
constexpr double seconds_per_rotation = 1e-7;
constexpr double hot = 3, warm = 8;

}  // namespace

Planner::Planner(const Logic& logic)
    : sketch_(logic), usable_(sketch_.is_usable()), seconds_(INFINITY) {}

unsigned Planner::sweeps() const {
  return attempts_ == 0 ? 100 : attempts_ == 1 ? 500 : attempts_ < 6 ? 1500 : 4000;
}

double Planner::seconds_of_next_attempt() const {
  return starts * seconds_per_rotation * sweeps() * 1.25 * sketch_.leaves().leaves;
}

void Planner::improve(const Limits& limits) {
  limits.report("Planning the elimination");
  std::optional<Network> found[starts];
  parallel_for(starts, limits.threads(), [&](size_t start, unsigned) {
    Random random(attempts_ * starts + start);
    auto tree = minimum_fill(sketch_.leaves(), random, limits);
    if (!tree) return;
    anneal(*tree, sweeps(), hot, random, limits);
    found[start] = sketch_.realise(*tree);
    anneal(found[start]->tree, sweeps() / 4, warm, random, limits);
  });
  spent_ += seconds_of_next_attempt();
  ++attempts_;
  for (auto& network : found) {
    if (!network || network->tree.seconds() >= seconds_) continue;
    best_ = std::move(*network);
    seconds_ = best_.tree.seconds();
  }
  usable_ = std::isfinite(seconds_);
}

// Fresh memory is slow to get from the system, so slicing goes on past the limit while that pays.
bool slice_to_fit(Tree& tree, uint32_t inputs, bool backwards, size_t bytes, double seconds,
                  const Limits& limits) {
  constexpr unsigned sweeps_after_a_slice = 60;
  constexpr double cold = 10, seconds_per_byte = 2e-9, worth_another_slice = 0.1;
  constexpr size_t widest_table = 40, narrowest_table = 3, most_sliced = 40;
  const double passes = backwards ? 3 : 1;
  Random random(0);
  double least = INFINITY;
  for (Tree trial = tree; trial.seconds() <= seconds && passes * trial.seconds() < least;) {
    if (trial.width() <= widest_table) {
      const size_t needed = Schedule(trial, inputs, backwards).size() * sizeof(double);
      const double paging = seconds_per_byte * static_cast<double>(needed);
      if (needed <= bytes && passes * trial.seconds() + paging < least) {
        least = passes * trial.seconds() + paging;
        tree = trial;
      }
      if (needed <= bytes && paging < worth_another_slice) break;
    }
    if (trial.width() <= narrowest_table || trial.sliced.size() == most_sliced) break;
    trial.slice(best_index_to_slice(trial));
    Tree adapted = trial;
    anneal(adapted, sweeps_after_a_slice, cold, random, limits);
    if (adapted.seconds() < trial.seconds()) trial = std::move(adapted);
  }
  return std::isfinite(least);
}

}  // namespace guasto
