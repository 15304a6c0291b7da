// The probability of some roots of a circuit, as a function of the variables' probabilities.
#pragma once

#include "solve/choice.hpp"

namespace guasto {

// Rows of numbers with one column for each input vector.
template <class Number>
struct Rows {
  Number* data = nullptr;
  size_t columns = 0;
  Number& operator()(size_t row, size_t column) const { return data[row * columns + column]; }
};

struct Batch {
  Rows<const double> occurs, does_not;  // by variable; without `does_not`, one minus `occurs`
  Rows<double> roots_occur, roots_do_not;
  Rows<double> gradient;  // by variable, if wanted
  size_t gradient_root = 0;
};

class Function {
 public:
  // Rewrites and splits the logic. Its variables are numbered below `variables`.
  Function(Logic logic, uint32_t variables, const Limits& limits);
  Function(Function&&) = default;

  // Finds a method for each module, and tells whether every one has got one within the limits.
  bool solve(const Request& request, const Limits& limits);

  // These need every module solved.
  void evaluate(const Batch& batch, const Limits& limits) const;
  std::vector<Weight> evaluate(std::span<const Weight> weights, const Limits& limits) const;
  std::vector<Effect> effects(std::span<const Weight> weights, size_t root,
                              const Limits& limits) const;

  const Decomposition& parts() const { return parts_; }
  const Solver* solver(size_t module) const { return solvers_[module].get(); }
  // A bound on the depth to which any work on this function recurses.
  size_t depth() const { return parts_.signals; }

 private:
  void rise(Workspace& space) const;
  Workspace risen(std::span<const Weight> weights, const Limits& limits) const;
  void evaluate_columns(const Batch& batch, size_t first, Workspace& space) const;

  Decomposition parts_;
  std::vector<std::unique_ptr<Solver>> solvers_;
};

}  // namespace guasto
