#include "bdd/builder.hpp"

#include "bdd/gates.hpp"

namespace guasto {

Builder::Builder(const Logic& logic, Order order, const Limits& limits)
    : logic_(logic),
      order_(std::move(order)),
      bdd_(std::in_place, limits),
      edges_(logic.circuit.size(), always),
      uses_(count_uses(logic.circuit, logic.roots)) {
  std::vector<Edge> variables(order_.size());
  for (uint32_t level = 0; level < order_.size(); ++level) {
    variables[order_[level]] = bdd_->variable(level);
  }
  for (uint32_t node = 1; node < logic.circuit.size(); ++node) {
    if (!logic.circuit.is_gate(node)) edges_[node] = variables[logic.circuit.number(node)];
  }
}

bool Builder::advance(uint64_t work, std::function<bool()> is_needed) {
  const Circuit& circuit = logic_.circuit;
  bdd_->allow_work(work - std::min(work, earlier_work_), std::move(is_needed));
  try {
    for (; next_ < circuit.size(); ++next_) {
      if (circuit.is_gate(next_)) build_gate();
    }
  } catch (const OutOfWork&) {
    return false;
  }
  return true;
}

void Builder::build_gate() {
  const Circuit& circuit = logic_.circuit;
  if (pending_.empty()) {
    pending_ = mapped_arguments(circuit, next_, edges_);
    // Deepest first: an argument that lies wholly above the others then costs only its own size.
    std::stable_sort(pending_.begin(), pending_.end(),
                     [&](Edge a, Edge b) { return (*bdd_)[a].level < (*bdd_)[b].level; });
  }
  if (circuit.kind(next_) == Kind::at_least) {
    pending_ = {fold_gate(*bdd_, circuit, next_, std::vector(pending_.rbegin(), pending_.rend()))};
    history_.insert(history_.end(), circuit.arguments(next_).size() - 1, work());
  }
  while (pending_.size() > 1) {
    const Edge result =
        fold_gate(*bdd_, circuit, next_, std::vector(pending_.end() - 2, pending_.end()));
    pending_.pop_back();
    pending_.back() = result;
    history_.push_back(work());
  }
  history_.push_back(work());
  edges_[next_] = pending_[0];
  pending_.clear();
  for (Literal argument : circuit.arguments(next_)) {
    if (--uses_[node_of(argument)] == 0) edges_[node_of(argument)] = always;
  }
}

void Builder::collect_garbage() {
  std::vector<Edge> live = edges_;
  live.insert(live.end(), pending_.begin(), pending_.end());
  const Limits limits = bdd_->limits();
  earlier_work_ = work();
  const Diagram kept = bdd_->extract(live);
  live = bdd_.emplace(limits).insert(kept);
  std::copy_n(live.begin(), edges_.size(), edges_.begin());
  std::copy_n(live.rbegin(), pending_.size(), pending_.rbegin());
}

Diagram Builder::finish() {
  std::vector<Edge> roots;
  for (Literal root : logic_.roots) roots.push_back(image(edges_, root));
  Diagram diagram = bdd_->extract(roots);
  diagram.variables = order_;
  return diagram;
}

}  // namespace guasto
