#include "bounds/bounds.hpp"

#include <mutex>
#include <numeric>

#include "bounds/pruning.hpp"
#include "run/threads.hpp"
#include "solve/diagram_solver.hpp"

namespace guasto {
namespace {

class Bounder {
 public:
  Bounder(const Function& function, std::span<const Weight> weights)
      : function_(function), signals_(function.parts().signals) {
    for (size_t i = 0; i < function.parts().variables; ++i) signals_[i] = {weights[i], weights[i]};
  }

  // One pass over the modules. Returns whether a larger size could narrow anything.
  bool narrow(size_t size, unsigned heuristic, const Limits& limits) {
    bool open = false;
    const auto& modules = function_.parts().modules;
    for (size_t i = 0; i < modules.size(); ++i) {
      const auto* solver = dynamic_cast<const DiagramSolver*>(function_.solver(i));
      const auto found = solver ? from_diagram(modules[i], solver->diagram(), limits)
                                : from_gates(modules[i], size, heuristic, limits);
      const std::lock_guard lock(mutex_);
      for (size_t root = 0; root < found.size(); ++root) {
        Enclosure& known = signals_[modules[i].first_output + root];
        known = known & found[root];
        open |= !solver && !known.is_point();
      }
    }
    return open;
  }

  // Widened by far more than rounding can have moved them.
  std::vector<Enclosure> roots() const {
    const auto lower = [](double p) { return p * (1 - 1e-10); };
    const auto higher = [](double p) { return std::min(1.0, p * (1 + 1e-10)); };
    std::vector<Enclosure> result;
    for (uint32_t signal : function_.parts().roots) {
      const auto [least, most] = signals_[signal];
      result.push_back({{lower(least.occurs), higher(least.does_not)},
                        {higher(most.occurs), lower(most.does_not)}});
    }
    return result;
  }

 private:
  std::vector<Enclosure> inputs(const Module& module, const Order& order) {
    const std::lock_guard lock(mutex_);
    std::vector<Enclosure> result;
    for (uint32_t input : order) result.push_back(signals_[module.inputs[input]]);
    return result;
  }

  std::vector<Enclosure> from_diagram(const Module& module, const Diagram& diagram,
                                      const Limits& limits) {
    try {
      return enclose(diagram, inputs(module, diagram.variables), limits);
    } catch (const OutOfMemory&) {
      return from_gates(module, 0, 0, limits);
    }
  }

  std::vector<Enclosure> from_gates(const Module& module, size_t size, unsigned heuristic,
                                    const Limits& limits) {
    Order plain(module.inputs.size());
    std::iota(plain.begin(), plain.end(), 0);
    const Order order = size ? variable_order(module.logic, heuristic) : plain;
    return enclose_by_pruning(module.logic, order, inputs(module, plain), size, limits);
  }

  const Function& function_;
  std::vector<Enclosure> signals_;
  std::mutex mutex_;
};

}  // namespace

std::vector<Enclosure> bound(const Function& function, std::span<const Weight> weights,
                             const Limits& limits) {
  constexpr size_t passes = 52;
  limits.report("Narrowing the bounds");
  Bounder bounder(function, weights);
  std::atomic<bool> open = bounder.narrow(0, 0, limits);
  const auto pass = [&](size_t index, unsigned) {
    try {
      // The size doubles with every second pass, and the orders take turns.
      const size_t size = size_t{index % 2 ? 23u : 16u} << index / 2;
      if (open && !bounder.narrow(size, index % (order_count - 1), limits)) open = false;
    } catch (const LimitReached&) {
      open = false;
    }
  };
  parallel_for(passes, limits.threads(), pass, function.depth());
  bounder.narrow(0, 0, limits);
  return bounder.roots();
}

bool enclose_boxes(const Function& function, Rows<const double> least, Rows<const double> most,
                   Rows<double> lower, Rows<double> upper, const Limits& limits) {
  const Decomposition& parts = function.parts();
  std::vector<const Diagram*> diagrams;
  for (size_t i = 0; i < parts.modules.size(); ++i) {
    const auto* solver = dynamic_cast<const DiagramSolver*>(function.solver(i));
    if (!solver) return false;
    diagrams.push_back(&solver->diagram());
  }
  parallel_for(
      least.columns, least.columns > 8 ? limits.threads() : 1, [&](size_t column, unsigned) {
        limits.check();
        std::vector<Enclosure> signals, by_level;
        for (size_t i = 0; i < parts.variables; ++i) {
          signals.push_back(
              {{least(i, column), 1 - least(i, column)}, {most(i, column), 1 - most(i, column)}});
        }
        for (size_t i = 0; i < diagrams.size(); ++i) {
          by_level.clear();
          for (uint32_t input : diagrams[i]->variables)
            by_level.push_back(signals[parts.modules[i].inputs[input]]);
          for (const Enclosure& output : enclose(*diagrams[i], by_level, limits))
            signals.push_back(output);
        }
        for (size_t i = 0; i < parts.roots.size(); ++i) {
          lower(i, column) = std::min(signals[parts.roots[i]].least.occurs, 1.0);
          upper(i, column) = std::min(signals[parts.roots[i]].most.occurs, 1.0);
        }
      });
  return true;
}

}  // namespace guasto
