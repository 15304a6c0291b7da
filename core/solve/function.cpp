#include "solve/function.hpp"

#include <algorithm>
#include <numeric>

#include "circuit/rewrite.hpp"
#include "run/threads.hpp"
#include "solve/elimination_solver.hpp"

namespace guasto {

Function::Function(Logic logic, uint32_t variables, const Limits& limits) {
  limits.report("Rewriting the logic");
  parts_ = decompose(rewrite(std::move(logic), limits), variables);
  solvers_.resize(parts_.modules.size());
}

// Small modules go first, so that one hard module cannot leave them unsolved.
bool Function::solve(const Request& request, const Limits& limits) {
  std::vector<size_t> order(parts_.modules.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {},
                           [&](size_t i) { return parts_.modules[i].logic.circuit.edges(); });
  bool solved = true;
  for (size_t i : order) {
    try {
      if (!solvers_[i]) solvers_[i] = choose_solver(parts_.modules[i], request, limits);
    } catch (const OutOfTime&) {
      return false;
    } catch (const OutOfMemory&) {
    }
    solved &= solvers_[i] != nullptr;
  }
  return solved;
}

void Function::rise(Workspace& space) const {
  Ticker ticker(space.limits);
  for (size_t i = 0; i < solvers_.size(); ++i, ticker.tick()) {
    if (!solvers_[i]) throw OutOfWork();
    solvers_[i]->evaluate(parts_.modules[i], space);
  }
}

Workspace Function::risen(std::span<const Weight> weights, const Limits& limits) const {
  Workspace space(limits, parts_.signals, 1);
  for (size_t i = 0; i < parts_.variables; ++i) space.set(i, 0, weights[i]);
  rise(space);
  return space;
}

std::vector<Weight> Function::evaluate(std::span<const Weight> weights,
                                       const Limits& limits) const {
  const Workspace space = risen(weights, limits);
  std::vector<Weight> roots;
  for (uint32_t signal : parts_.roots) roots.push_back(space.weight(signal));
  return roots;
}

void Function::evaluate_columns(const Batch& batch, size_t first, Workspace& space) const {
  const int lanes = space.lanes;
  const auto column = [&](int lane) { return std::min(first + lane, batch.occurs.columns - 1); };
  for (size_t i = 0; i < parts_.variables; ++i) {
    for (int lane = 0; lane < lanes; ++lane) {
      const double p = batch.occurs(i, column(lane));
      space.set(i, lane, {p, batch.does_not.data ? batch.does_not(i, column(lane)) : 1 - p});
    }
  }
  rise(space);
  for (size_t i = 0; i < parts_.roots.size(); ++i) {
    for (int lane = 0; lane < lanes; ++lane) {
      const Weight weight = space.weight(parts_.roots[i], lane);
      batch.roots_occur(i, column(lane)) = std::min(weight.occurs, 1.0);
      batch.roots_do_not(i, column(lane)) = std::min(weight.does_not, 1.0);
    }
  }
  if (!batch.gradient.data) return;
  space.slopes.grow(size_t{parts_.signals} * lanes);
  std::ranges::fill(space.slopes, 0.0);
  std::fill_n(&space.slopes[size_t{parts_.roots[batch.gradient_root]} * lanes], lanes, 1.0);
  for (size_t i = solvers_.size(); i-- > 0;) solvers_[i]->differentiate(parts_.modules[i], space);
  for (size_t i = 0; i < parts_.variables; ++i) {
    for (int lane = 0; lane < lanes; ++lane)
      batch.gradient(i, column(lane)) = space.slopes[i * lanes + lane];
  }
}

// Threads take whole columns while their tables fit; otherwise they share each elimination.
void Function::evaluate(const Batch& batch, const Limits& limits) const {
  constexpr size_t bytes_worth_a_thread = 1 << 22, room_for_derivatives = 64;
  const size_t columns = batch.occurs.columns, room = limits.memory()->left() / limits.threads();
  size_t largest = 0, tables = 0, touched = 0;
  for (const auto& solver : solvers_) {
    if (!solver) throw OutOfWork();
    const auto* elimination = dynamic_cast<const EliminationSolver*>(solver.get());
    if (elimination) tables = std::max(tables, elimination->bytes());
    largest = std::max(largest, solver->bytes_per_lane());
    touched += elimination ? bytes_worth_a_thread : solver->bytes_per_lane();
  }
  largest += 3 * sizeof(double) * parts_.signals;
  const int lanes = columns > 1 && !tables && 2 * wide * largest < room ? wide : 1;
  const bool in_parallel = columns > 1 && touched * columns > bytes_worth_a_thread &&
                           room_for_derivatives * tables + 2 * lanes * largest < room;
  const unsigned threads = in_parallel ? limits.threads() : 1;
  for (size_t i = 0; lanes > 1 && i < solvers_.size(); ++i)
    solvers_[i]->prepare_for_batches(limits);
  std::vector<Workspace> spaces;
  while (spaces.size() < threads)
    spaces.emplace_back(in_parallel ? limits.with_threads(1) : limits, parts_.signals, lanes);
  parallel_for((columns + lanes - 1) / lanes, threads, [&](size_t block, unsigned worker) {
    limits.check();
    if (!worker) limits.report("Evaluating", static_cast<double>(block * lanes) / columns);
    evaluate_columns(batch, block * lanes, spaces[worker]);
  });
}

std::vector<Effect> Function::effects(std::span<const Weight> weights, size_t root,
                                      const Limits& limits) const {
  Workspace space = risen(weights, limits);
  limits.report("Weighing the events");
  const double probability = space.weight(parts_.roots[root]).occurs;
  std::vector<Effect> effects(parts_.signals, {probability, probability, 0});
  std::vector<bool> matters(parts_.signals);
  effects[parts_.roots[root]] = {1, 0, 1};
  matters[parts_.roots[root]] = true;
  Ticker ticker(limits);
  for (size_t i = solvers_.size(); i-- > 0; ticker.tick()) {
    const Module& module = parts_.modules[i];
    for (size_t output = 0; output < module.logic.roots.size(); ++output) {
      const size_t signal = module.first_output + output;
      if (!matters[signal]) continue;
      const auto inner = solvers_[i]->effects(module, output, effects[signal], space);
      for (size_t k = 0; k < inner.size(); ++k)
        effects[module.inputs[k]] = inner[k], matters[module.inputs[k]] = true;
    }
  }
  effects.resize(parts_.variables);
  return effects;
}

}  // namespace guasto
