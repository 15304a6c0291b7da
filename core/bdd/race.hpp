#pragma once

#include <memory>
#include <optional>

#include "bdd/builder.hpp"

namespace guasto {

// Builds one diagram under several orders at once, giving most of the work to the one that leads.
// Rounds are measured in steps, so the winner depends on neither timing nor the number of threads.
class Race {
 public:
  Race(const Logic& logic, const Limits& limits);

  std::optional<Diagram> run_round();
  // Whether every order has run out of memory.
  bool is_lost() const { return runners_.empty() && waiting_.empty(); }
  // The share of the operations that the leader has done.
  double progress() const { return runners_.empty() ? 0 : runners_[0].builder->progress(); }
  // The steps that the leaders have been given so far.
  uint64_t work() const { return spent_ + budget_; }

 private:
  struct Runner {
    unsigned heuristic;
    std::unique_ptr<Builder> builder;
    size_t collected_at = 0;
  };
  void start(unsigned heuristic);
  void rank();
  void make_room();

  const Logic& logic_;
  Limits limits_;
  std::vector<Runner> runners_;
  std::vector<unsigned> waiting_;
  uint64_t budget_ = 0, spent_ = 0;
  bool crowded_ = false;
};

// The diagram, unless it takes more than `work` steps or more memory than there is.
std::optional<Diagram> race(const Logic& logic, const Limits& limits, uint64_t work);

}  // namespace guasto
