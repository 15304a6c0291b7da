#pragma once

#include "elimination/network.hpp"

namespace guasto {

// Looks for a cheap contraction tree, with more effort each time that it is asked.
class Planner {
 public:
  explicit Planner(const Logic& logic);

  bool can_improve() const { return usable_ && attempts_ < most_attempts; }
  void improve(const Limits& limits);
  // Estimates for one core. They come from counts, so every run takes the same decisions.
  double seconds() const { return seconds_; }
  double seconds_spent() const { return spent_; }
  double seconds_of_next_attempt() const;
  const Network& best() const { return best_; }

 private:
  static constexpr unsigned most_attempts = 24;
  unsigned sweeps() const;

  Sketch sketch_;
  Network best_;
  bool usable_;
  unsigned attempts_ = 0;
  double seconds_, spent_ = 0;
};

// Slices a tree until its tables fit in `bytes`. False if it would then take more than `seconds`.
bool slice_to_fit(Tree& tree, uint32_t inputs, bool backwards, size_t bytes, double seconds,
                  const Limits& limits);

}  // namespace guasto
