#pragma once

#include "solve/program.hpp"

namespace guasto {

// Shannon's expansion along a decision diagram: P(f) = p P(f | x) + q P(f | not x).
class DiagramSolver : public Solver {
 public:
  explicit DiagramSolver(Diagram diagram) : diagram_(std::move(diagram)) {}

  void evaluate(const Module& module, Workspace& space) const override;
  void differentiate(const Module& module, Workspace& space) const override;
  std::vector<Effect> effects(const Module& module, size_t output, Effect outer,
                              Workspace& space) const override;
  void prepare_for_batches(const Limits& limits) const override;
  size_t bytes_per_lane() const override { return 3 * sizeof(double) * diagram_.nodes.size(); }
  const Diagram& diagram() const { return diagram_; }

 private:
  Diagram diagram_;
  mutable std::unique_ptr<Program> program_;
};

}  // namespace guasto
