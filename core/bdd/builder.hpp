#pragma once

#include <optional>

#include "bdd/bdd.hpp"
#include "bdd/orders.hpp"

namespace guasto {

// Builds a circuit's diagram gate by gate, in instalments of work.
class Builder {
 public:
  Builder(const Logic& logic, Order order, const Limits& limits);

  // Works until the diagram is done, which it returns, or until `work` steps in all are spent.
  bool advance(uint64_t work, std::function<bool()> is_needed = {});
  Diagram finish();

  uint64_t work() const { return earlier_work_ + bdd_->work(); }
  // The work spent when each operation so far was done. The count of operations measures progress.
  const std::vector<uint64_t>& history() const { return history_; }
  double progress() const { return static_cast<double>(history_.size()) / logic_.circuit.edges(); }

  // Drops the nodes of gates that are no longer needed. After a failure the builder is useless.
  void collect_garbage();

 private:
  void build_gate();

  const Logic& logic_;
  Order order_;
  std::optional<Bdd> bdd_;
  std::vector<Edge> edges_, pending_;
  std::vector<uint32_t> uses_;
  std::vector<uint64_t> history_;
  uint32_t next_ = 1;
  uint64_t earlier_work_ = 0;
};

}  // namespace guasto
