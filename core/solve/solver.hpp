// What every exact method offers for one module.
#pragma once

#include <span>
#include <vector>

#include "circuit/modules.hpp"
#include "run/buffer.hpp"

namespace guasto {

// The root's probability when a signal is true and when it is false. Their difference is found on
// its own, because subtracting them loses it; it is NaN where rounding hides it all the same.
struct Effect {
  double if_true, if_false, difference;
};

// Several input vectors are evaluated side by side, one in each lane.
constexpr int wide = 8;

// One thread's working memory. `values` holds for each signal the lanes in which it occurs, then
// those in which it does not; `slopes` holds the root's derivative by each signal.
struct Workspace {
  Workspace(const Limits& limits, size_t signals, int lanes)
      : limits(limits),
        lanes(lanes),
        values(limits, 2 * signals * lanes),
        slopes(limits, 0),
        scratch(limits, 0) {}

  Weight weight(size_t signal, int lane = 0) const {
    return {values[2 * signal * lanes + lane], values[(2 * signal + 1) * lanes + lane]};
  }
  void set(size_t signal, int lane, Weight weight) {
    values[2 * signal * lanes + lane] = weight.occurs;
    values[(2 * signal + 1) * lanes + lane] = weight.does_not;
  }

  Limits limits;
  int lanes;  // 1 or `wide`
  Buffer<double> values, slopes, scratch;
};

class Solver {
 public:
  virtual ~Solver() = default;

  // Sets the values of the module's outputs from those of its inputs.
  virtual void evaluate(const Module& module, Workspace& space) const = 0;
  // Sets the slopes of the module's inputs from those of its outputs.
  virtual void differentiate(const Module& module, Workspace& space) const = 0;
  // The effect of each input, given the effect of one output. The workspace has one lane.
  virtual std::vector<Effect> effects(const Module& module, size_t output, Effect outer,
                                      Workspace& space) const = 0;
  // Called on one thread, before any workspace with several lanes is evaluated.
  virtual void prepare_for_batches(const Limits&) const {}
  // Bytes of scratch memory for each lane, or zero if the lanes cannot share work.
  virtual size_t bytes_per_lane() const = 0;
};

}  // namespace guasto
