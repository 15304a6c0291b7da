#pragma once

#include <mutex>

#include "elimination/contraction.hpp"
#include "solve/solver.hpp"

namespace guasto {

// Variable elimination for a module with one root.
class EliminationSolver : public Solver {
 public:
  // The network is already sliced to fit in `bytes`.
  EliminationSolver(const Network& network, size_t bytes, Dispatch dispatch);

  void evaluate(const Module& module, Workspace& space) const override;
  void differentiate(const Module& module, Workspace& space) const override;
  std::vector<Effect> effects(const Module& module, size_t output, Effect outer,
                              Workspace& space) const override;
  size_t bytes_per_lane() const override { return 0; }
  double seconds() const { return forwards_.seconds(); }
  size_t bytes() const { return forwards_.bytes(); }

 private:
  std::vector<double> run(bool backwards, const Module& module, Weight root, const Workspace& space,
                          int lane) const;
  // The derivative of the root by each input, and the size of the two terms that it comes from.
  std::vector<std::pair<double, double>> slopes(const Module& module, const Workspace& space,
                                                int lane) const;

  Network network_;
  size_t bytes_;
  Dispatch dispatch_;
  Contraction forwards_;
  mutable std::optional<Contraction> backwards_;
  // Probability and importance ask for the same sums, and one run may take minutes.
  mutable std::vector<double> last_weights_[2], last_sums_[2];
  mutable std::mutex mutex_;
};

}  // namespace guasto
