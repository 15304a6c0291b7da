#pragma once

#include <functional>
#include <string>

#include "elimination/schedule.hpp"

namespace guasto {

// Runs jobs elsewhere: each text goes to `run_job`, and the answers come back in order.
using Dispatch = std::function<std::vector<std::vector<double>>(const std::vector<std::string>&)>;

// A sliced network, ready to be summed.
class Contraction {
 public:
  Contraction(Network network, bool backwards);

  // The sums of Schedule::run over all slices. They are added in the same order wherever they run.
  std::vector<double> run(std::span<const double> weights, const Limits& limits,
                          const Dispatch& dispatch = {}) const;
  static std::vector<double> run_job(const std::string& job, const Limits& limits);

  double seconds() const { return network_.tree.seconds(); }
  size_t bytes() const { return schedule_.size() * sizeof(double); }

 private:
  std::vector<double> run_part(std::span<const double> weights, uint64_t part, double* memory,
                               const Limits& limits) const;
  uint64_t parts() const;

  Network network_;
  bool backwards_;
  Schedule schedule_;
};

}  // namespace guasto
