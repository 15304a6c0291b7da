#include "tests/check.hpp"

#include <cstdio>

namespace guasto::tests {
namespace {

auto& all_tests() {
  static std::vector<std::pair<const char*, void (*)()>> tests;
  return tests;
}

Weight random_weight(Random& random) {
  const double p = random.next() % 4 ? random.uniform() : std::pow(10, -20 * random.uniform());
  return random.next() % 8 ? Weight{p, 1 - p} : Weight{1 - p, p};
}

Sample sample(uint64_t seed, uint32_t most_variables, unsigned roots) {
  Random random(seed);
  Sample result{{}, static_cast<uint32_t>(1 + random.next() % most_variables), {}};
  Circuit& circuit = result.logic.circuit;
  Literals pool;
  for (uint32_t i = 0; i < result.variables; ++i) {
    pool.push_back(circuit.variable(i));
    result.weights.push_back(random_weight(random));
  }
  const bool coherent = random.next() % 2;
  const double sharing = random.uniform();
  for (uint32_t gates = 2 * result.variables; gates-- > 0 && pool.size() > 1;) {
    Literals arguments;
    for (size_t count = 2 + random.next() % 4 / 2 * (random.next() % 4);
         count-- > 0 && !pool.empty();) {
      const auto chosen = pool.begin() + static_cast<std::ptrdiff_t>(random.next() % pool.size());
      arguments.push_back(*chosen ^ (!coherent && random.next() % 4 == 0));
      if (random.uniform() > sharing) pool.erase(chosen);
    }
    const uint64_t kind = random.next() % (coherent ? 5 : 6);
    const auto k = static_cast<int64_t>(arguments.size() / 2 + random.next() % 2);
    pool.push_back(kind < 2    ? circuit.conjunction(arguments)
                   : kind < 4  ? circuit.disjunction(arguments)
                   : kind == 4 ? circuit.at_least(k, arguments)
                               : circuit.parity(arguments));
  }
  for (size_t i = 0; i < roots; ++i)
    result.logic.roots.push_back(pool[pool.size() - 1 - i % pool.size()]);
  return result;
}

}  // namespace

bool add_test(const char* name, void (*test)()) {
  return all_tests().emplace_back(name, test), true;
}

void for_samples(unsigned count, uint32_t most_variables, unsigned roots,
                 const std::function<void(const Sample&)>& test) {
  for (unsigned seed = 0; seed < count; ++seed) {
    try {
      test(sample(seed, most_variables, roots));
    } catch (const std::logic_error& failure) {
      throw std::logic_error(failure.what() + (", seed " + std::to_string(seed)));
    }
  }
}

Sample tangle(uint32_t variables, uint64_t seed) {
  Random random(seed);
  Sample result{{}, variables, {}};
  Circuit& circuit = result.logic.circuit;
  Literals layer;
  for (uint32_t i = 0; i < variables; ++i) {
    const double p = 0.3 * random.uniform();
    layer.push_back(circuit.variable(i));
    result.weights.push_back({p, 1 - p});
  }
  for (int depth = 0; layer.size() > 1; ++depth) {
    Literals next;
    while (next.size() < (depth ? layer.size() / 3 + (layer.size() == 2) : layer.size())) {
      Literals arguments(4);
      for (Literal& argument : arguments) argument = layer[random.next() % layer.size()];
      next.push_back(circuit.at_least(1 + (depth + next.size() % 2) % 3, arguments));
    }
    layer = next;
  }
  result.logic.roots = layer;
  return result;
}

std::vector<bool> truth_table(const Logic& logic, uint32_t variables, size_t root) {
  const Circuit& circuit = logic.circuit;
  std::vector<bool> table, values(circuit.size(), true);
  for (size_t state = 0; state < size_t{1} << variables; ++state) {
    for (uint32_t node = 1; node < circuit.size(); ++node) {
      size_t count = 0;
      for (Literal a : circuit.arguments(node)) count += values[node_of(a)] != is_negated(a);
      values[node] = circuit.is_gate(node) ? gate_value(circuit, node, count)
                                           : state >> circuit.number(node) & 1;
    }
    table.push_back(values[node_of(logic.roots[root])] != is_negated(logic.roots[root]));
  }
  return table;
}

double probability_of(const std::vector<bool>& table, const std::vector<Weight>& weights,
                      bool value) {
  double sum = 0;
  for (size_t state = 0; state < table.size(); ++state) {
    double product = table[state] == value;
    for (size_t i = 0; i < weights.size(); ++i)
      product *= state >> i & 1 ? weights[i].occurs : weights[i].does_not;
    sum += product;
  }
  return sum;
}

}  // namespace guasto::tests

int main() {
  size_t failed = 0;
  for (const auto& [name, test] : guasto::tests::all_tests()) {
    try {
      test();
    } catch (const std::exception& failure) {
      std::printf("FAILED %s: %s\n", name, failure.what());
      ++failed;
    }
  }
  std::printf("core: %zu passed, %zu failed\n", guasto::tests::all_tests().size() - failed, failed);
  return failed > 0;
}
