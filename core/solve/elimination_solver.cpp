#include "solve/elimination_solver.hpp"

#include <cmath>

#include "elimination/planner.hpp"

namespace guasto {
namespace {

// Up to here 1 - p loses no more than two digits, and saves a second run.
constexpr double safely_below_one = 0.99;
// A difference below this share of its terms has fewer than four good digits.
constexpr double resolution = 1e-11;

}  // namespace

EliminationSolver::EliminationSolver(const Network& network, size_t bytes, Dispatch dispatch)
    : network_(network), bytes_(bytes), dispatch_(std::move(dispatch)), forwards_(network, false) {}

std::vector<double> EliminationSolver::run(bool backwards, const Module& module, Weight root,
                                           const Workspace& space, int lane) const {
  std::vector<double> weights;
  const auto add = [&](Weight w) { weights.insert(weights.end(), {w.does_not, w.occurs}); };
  for (uint32_t signal : module.inputs) add(space.weight(signal, lane));
  add(is_negated(module.logic.roots[0]) ? Weight{root.does_not, root.occurs} : root);
  std::unique_lock lock(mutex_);
  if (weights == last_weights_[backwards]) return last_sums_[backwards];
  if (backwards && !backwards_) {
    Network network = network_;
    if (!slice_to_fit(network.tree, network.inputs, true, bytes_, INFINITY, space.limits))
      throw OutOfMemory();
    backwards_.emplace(std::move(network), true);
  }
  lock.unlock();
  const Contraction& contraction = backwards ? *backwards_ : forwards_;
  // Estimates can be out by a few times, so only a hopeless run is not tried.
  if (!dispatch_ &&
      contraction.seconds() > 4 * space.limits.threads() * space.limits.seconds_left())
    throw OutOfTime();
  auto sums = contraction.run(weights, space.limits, dispatch_);
  lock.lock();
  last_weights_[backwards] = std::move(weights);
  return last_sums_[backwards] = std::move(sums);
}

void EliminationSolver::evaluate(const Module& module, Workspace& space) const {
  for (int lane = 0; lane < space.lanes; ++lane) {
    const double occurs = run(false, module, {1, 0}, space, lane)[0];
    const double does_not =
        occurs <= safely_below_one ? 1 - occurs : run(false, module, {0, 1}, space, lane)[0];
    space.set(module.first_output, lane, {occurs, does_not});
  }
}

std::vector<std::pair<double, double>> EliminationSolver::slopes(const Module& module,
                                                                 const Workspace& space,
                                                                 int lane) const {
  const bool usually_false = space.weight(module.first_output, lane).occurs <= safely_below_one;
  const auto sums = run(true, module, usually_false ? Weight{1, 0} : Weight{0, 1}, space, lane);
  std::vector<std::pair<double, double>> result;
  for (size_t i = 1; i < sums.size(); i += 2) {
    result.emplace_back((sums[i + 1] - sums[i]) * (usually_false ? 1 : -1), sums[i + 1] + sums[i]);
  }
  return result;
}

void EliminationSolver::differentiate(const Module& module, Workspace& space) const {
  for (int lane = 0; lane < space.lanes; ++lane) {
    const auto at = [&](size_t signal) -> double& {
      return space.slopes[signal * space.lanes + lane];
    };
    const auto local = slopes(module, space, lane);
    for (size_t i = 0; i < local.size(); ++i)
      at(module.inputs[i]) = local[i].first * at(module.first_output);
  }
}

std::vector<Effect> EliminationSolver::effects(const Module& module, size_t, Effect outer,
                                               Workspace& space) const {
  const auto local = slopes(module, space, 0);
  const auto sums = run(true, module, {outer.if_true, outer.if_false}, space, 0);
  std::vector<Effect> result;
  for (size_t i = 0; i < local.size(); ++i) {
    const auto [slope, terms] = local[i];
    result.push_back({sums[2 * i + 2], sums[2 * i + 1],
                      std::abs(slope) < resolution * terms ? NAN : slope * outer.difference});
  }
  return result;
}

}  // namespace guasto
