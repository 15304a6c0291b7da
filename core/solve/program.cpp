#include "solve/program.hpp"

#include <algorithm>

namespace guasto {
namespace {

using Lanes = VectorOf<wide>::Type;

GUASTO_VECTORISED void execute(const Buffer<Program::Instruction>& instructions,
                               const Lanes* weights, Lanes* edges) {
  for (const auto [level, high, low, result] : instructions) {
    const Lanes p = weights[2 * level], q = weights[2 * level + 1];
    const Lanes occurs = p * edges[high] + q * edges[low];
    const Lanes does_not = p * edges[high ^ 1] + q * edges[low ^ 1];
    edges[result] = occurs, edges[result + 1] = does_not;
  }
}

}  // namespace

// Going backwards, a node gets its place at its last use and gives it up where it is computed.
Program::Program(const Diagram& diagram, const Limits& limits)
    : instructions_(limits, diagram.nodes.size() - 1) {
  const Buffer<uint32_t> places(limits, diagram.nodes.size());
  std::vector<uint32_t> vacant;
  const auto placed = [&](Edge edge) {
    uint32_t& place = places[edge >> 1];
    if (edge > never && !place) {
      if (vacant.empty()) vacant.push_back(places_++);
      place = vacant.back();
      vacant.pop_back();
    }
    return place << 1 | (edge & 1);
  };
  for (Edge root : diagram.roots) roots_.push_back(placed(root));
  for (size_t i = diagram.nodes.size(); i-- > 1;) {
    const auto [level, high, low] = diagram.nodes[i];
    vacant.push_back(places[i]);
    instructions_[i - 1] = {level, placed(high), placed(low), places[i] << 1};
  }
}

void Program::run(const Diagram& diagram, const Module& module, Workspace& space) const {
  space.scratch.grow(2 * wide * (diagram.variables.size() + places_));
  double* edges = space.scratch.data();
  for (uint32_t input : diagram.variables) {
    edges = std::copy_n(&space.values[size_t{2} * wide * module.inputs[input]], 2 * wide, edges);
  }
  std::fill_n(std::fill_n(edges, wide, 1.0), wide, 0.0);
  execute(instructions_, reinterpret_cast<const Lanes*>(space.scratch.data()),
          reinterpret_cast<Lanes*>(edges));
  double* output = &space.values[size_t{2} * wide * module.first_output];
  for (size_t root : roots_) {
    for (size_t edge : {root, root ^ 1}) output = std::copy_n(edges + edge * wide, wide, output);
  }
}

}  // namespace guasto
