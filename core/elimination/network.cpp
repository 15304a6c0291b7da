#include "elimination/network.hpp"

#include <algorithm>
#include <bit>
#include <map>

namespace guasto {
namespace {

constexpr size_t most_arguments_in_a_table = 2;
constexpr size_t highest_total = 31;

// Every gate is a count that stops at `top`, or wraps for parity, and a verdict on that count.
struct Counter {
  Counter(const Circuit& circuit, uint32_t gate) : wraps(circuit.kind(gate) == Kind::parity) {
    const size_t count = circuit.arguments(gate).size();
    const size_t k = wraps                                  ? 1
                     : circuit.kind(gate) == Kind::at_least ? circuit.number(gate)
                                                            : count;
    counts_false = count - k + 1 < k;
    top = counts_false ? count - k + 1 : k;
  }
  size_t add(size_t a, size_t b) const { return wraps ? a ^ b : std::min(a + b, top); }

  bool wraps, counts_false;
  size_t top;
};

// A count over some of a gate's arguments, in binary. A demand is a count that the part of the
// tree with the gate's verdict still awaits.
struct Wire {
  Indices bits;
  size_t arguments;
  bool inverted = false, is_demand = false, is_verdict = false;
};

// The table over some indices that is 1 where holds(value of an index) is true.
template <class Holds>
Table constraint(Indices indices, Holds holds) {
  std::ranges::sort(indices);
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
  Table table{indices, std::vector<double>(size_t{1} << indices.size())};
  for (size_t position = 0; position < table.entries.size(); ++position) {
    table.entries[position] = holds([&](uint32_t index) -> bool {
      return position >> (std::ranges::find(indices, index) - indices.begin()) & 1;
    });
  }
  return table;
}

Table sum_table(const Counter& counter, const Wire& sum, const Wire& a, const Wire& b) {
  Indices indices = sum.bits;
  for (const Wire* wire : {&a, &b})
    indices.insert(indices.end(), wire->bits.begin(), wire->bits.end());
  return constraint(indices, [&](auto value) {
    const auto read = [&](const Wire& wire) {
      size_t count = 0;
      for (size_t i = 0; i < wire.bits.size(); ++i) count |= size_t{value(wire.bits[i])} << i;
      return count ^ wire.inverted;
    };
    const size_t total = counter.add(read(a), read(b));
    return read(sum) == (sum.is_verdict ? total >= counter.top : total);
  });
}

// Copies a planned tree, adding a table wherever two parts of one wide gate meet.
class Splitter {
 public:
  // A part of the new tree, and the wires of unfinished gates that leave it.
  struct Piece {
    uint32_t node = Tree::none;
    std::map<uint32_t, Wire> wires;
  };

  explicit Splitter(const Circuit& circuit) : circuit_(circuit), indices_(circuit.size()) {}

  uint32_t add(Table table) {
    tables_.push_back(std::move(table));
    return static_cast<uint32_t>(tables_.size() - 1);
  }

  Piece meet(Piece larger, Piece smaller) {
    for (auto& [gate, wire] : smaller.wires) {
      const auto [other, is_new] = larger.wires.try_emplace(gate, wire);
      if (is_new) continue;
      smaller.node = join(smaller.node, add(combine(Counter(circuit_, gate), other->second, wire)));
      if (other->second.arguments == 0) larger.wires.erase(other);
    }
    larger.node = join(larger.node, smaller.node);
    return larger;
  }

  Network finish(uint32_t inputs) {
    Network network{std::move(tables_), inputs, {}};
    Tree& tree = network.tree;
    for (const Table& table : network.tables) tree.nodes.push_back({table.indices});
    tree.leaves = static_cast<uint32_t>(tree.nodes.size());
    const auto place = [&](uint32_t node) {
      return node < product ? node : node - product + tree.leaves;
    };
    for (const auto& [left, right] : products_) tree.join(place(left), place(right));
    tree.is_total.resize(indices_);
    tree.find_indices();
    return network;
  }

 private:
  static constexpr uint32_t product = 1u << 31;

  uint32_t join(uint32_t left, uint32_t right) {
    if (left == Tree::none || right == Tree::none) return std::min(left, right);
    products_.emplace_back(left, right);
    return product + static_cast<uint32_t>(products_.size() - 1);
  }

  // The table that ties two wires to a new one, which takes the place of `kept`.
  Table combine(const Counter& counter, Wire& kept, Wire other) {
    if (other.is_demand) std::swap(kept, other);
    Wire fresh{
        {}, kept.is_demand ? kept.arguments - other.arguments : kept.arguments + other.arguments};
    fresh.is_demand = kept.is_demand;
    for (size_t rest = std::min(fresh.arguments, counter.top); rest; rest /= 2)
      fresh.bits.push_back(indices_++);
    Table table = kept.is_demand ? sum_table(counter, kept, other, fresh)
                                 : sum_table(counter, fresh, kept, other);
    kept = fresh;
    return table;
  }

  const Circuit& circuit_;
  uint32_t indices_;
  std::vector<Table> tables_;
  std::vector<std::pair<uint32_t, uint32_t>> products_;
};

}  // namespace

// A node's number is the index of its value.
Sketch::Sketch(const Logic& logic) : circuit_(logic.circuit) {
  leaves_.is_total.resize(circuit_.size());
  Indices weighted;
  for (uint32_t node = 1; node < circuit_.size(); ++node) {
    if (circuit_.is_gate(node)) continue;
    weighted.resize(std::max<size_t>(weighted.size(), circuit_.number(node) + 1));
    weighted[circuit_.number(node)] = node;
  }
  inputs_ = static_cast<uint32_t>(weighted.size());
  weighted.push_back(node_of(logic.roots[0]));
  for (uint32_t node : weighted) add({{{node}, {1, 1}}}, {node});
  for (uint32_t gate = 1; gate < circuit_.size(); ++gate) {
    const auto arguments = circuit_.arguments(gate);
    if (arguments.size() > most_arguments_in_a_table + (circuit_.kind(gate) == Kind::at_least)) {
      add_wide_gate(gate);
    } else if (circuit_.is_gate(gate)) {
      Indices indices{gate};
      for (Literal argument : arguments) indices.push_back(node_of(argument));
      const Table table = constraint(indices, [&](auto value) {
        const auto is_true = [&](Literal a) { return value(node_of(a)) != is_negated(a); };
        return value(gate) == gate_value(circuit_, gate, std::ranges::count_if(arguments, is_true));
      });
      add({table}, table.indices);
    }
  }
}

void Sketch::add(Part part, Indices indices) {
  parts_.push_back(std::move(part));
  leaves_.nodes.push_back({std::move(indices)});
  ++leaves_.leaves;
}

void Sketch::add_wide_gate(uint32_t gate) {
  const size_t top = Counter(circuit_, gate).top;
  usable_ &= top <= highest_total;
  Indices indices{gate};
  for (size_t rest = top; rest; rest /= 2) {
    indices.push_back(static_cast<uint32_t>(leaves_.is_total.size()));
    leaves_.is_total.push_back(true);
  }
  add({{}, gate, literal_of(gate)}, indices);
  for (Literal argument : circuit_.arguments(gate)) {
    indices[0] = node_of(argument);
    add({{}, gate, argument}, indices);
  }
}

Network Sketch::realise(const Tree& planned) const {
  Splitter splitter(circuit_);
  std::vector<Splitter::Piece> pieces(planned.nodes.size());
  for (size_t leaf = 0; leaf < parts_.size(); ++leaf) {
    const auto& [table, gate, literal] = parts_[leaf];
    if (!gate) {
      pieces[leaf].node = splitter.add(table);
      continue;
    }
    const bool is_verdict = node_of(literal) == gate;
    pieces[leaf].wires[gate] = {{node_of(literal)},
                                is_verdict ? circuit_.arguments(gate).size() : 1,
                                is_negated(literal) != Counter(circuit_, gate).counts_false,
                                is_verdict,
                                is_verdict};
  }
  for (uint32_t node : planned.products()) {
    const auto [smaller, larger] = std::minmax(
        planned.nodes[node].left, planned.nodes[node].right, [&](uint32_t a, uint32_t b) {
          return planned.nodes[a].indices.size() < planned.nodes[b].indices.size();
        });
    pieces[node] = splitter.meet(std::move(pieces[larger]), std::move(pieces[smaller]));
  }
  return splitter.finish(inputs_);
}

}  // namespace guasto
