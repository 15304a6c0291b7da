// The order in which tables over binary indices are multiplied, and their indices summed out.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "run/limits.hpp"
#include "run/processor.hpp"

namespace guasto {

using Indices = std::vector<uint32_t>;

// The leaves come first, and the root is last.
struct Tree {
  static constexpr uint32_t none = ~0u;
  struct Node {
    Indices indices;  // sorted; for a product, those that some table outside it still has
    uint32_t left = none, right = none;
  };

  // Adds the product of two nodes, either of which may be none.
  uint32_t join(uint32_t left, uint32_t right);
  // Gives every product its indices, from those of the leaves.
  void find_indices();
  // The products, each after its factors, and the larger factor first.
  std::vector<uint32_t> products() const;
  // Fixes an index: it leaves every table, and the whole is summed over its two values.
  void slice(uint32_t index);
  // The estimated time of one product in one slice, and of the whole, on one core.
  double seconds(uint32_t product) const;
  double seconds() const;
  size_t width() const;

  std::vector<Node> nodes;
  uint32_t leaves = 0;
  // For each index, whether it is a wide gate's running total: see network.hpp.
  std::vector<bool> is_total;
  Indices sliced;
};

// The estimated time of a product, from the logarithms of its work and of its tables' sizes.
double product_seconds(size_t work, size_t left, size_t right, size_t result);

// Completes a tree that has only leaves, always summing out the index that links the fewest new
// pairs. Nothing is returned if the tables get hopelessly wide.
std::optional<Tree> minimum_fill(Tree leaves, Random& random, const Limits& limits);

// Simulated annealing by rotations, ((A, B), C) to ((A, C), B), cooling from `coldness` on.
void anneal(Tree& tree, unsigned sweeps, double coldness, Random& random, const Limits& limits);

// The index whose slicing saves the most memory for the least extra work.
uint32_t best_index_to_slice(const Tree& tree);

}  // namespace guasto
