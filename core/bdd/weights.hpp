#pragma once

#include "bdd/bdd.hpp"

namespace guasto {

// The probabilities of the edges of a table that is still growing.
class EdgeWeights {
 public:
  EdgeWeights(const Bdd& bdd, std::vector<Weight> by_level)
      : bdd_(bdd), by_level_(std::move(by_level)), edges_(bdd.limits(), 2) {
    edges_[always] = 1;
  }

  double operator()(Edge edge) {
    while (edge >= edges_.size()) {
      const auto next = static_cast<Edge>(edges_.size());
      const uint32_t level = bdd_[next].level;
      const auto [high, low] = bdd_.branches(next, level);
      edges_.push_back(by_level_[level].occurs * edges_[high] +
                       by_level_[level].does_not * edges_[low]);
    }
    return edges_[edge];
  }

 private:
  const Bdd& bdd_;
  std::vector<Weight> by_level_;
  Buffer<double> edges_;
};

}  // namespace guasto
