#include "bdd/bdd.hpp"

#include <algorithm>

namespace guasto {
namespace {

enum Operation : uint32_t { conjunction_of, parity_of };

}  // namespace

Edge Bdd::conjoin(Edge f, Edge g) {
  const uint32_t level = std::min((*this)[f].level, (*this)[g].level);
  if (const Entry& known = entry(f, g); known.holds(f, g, conjunction_of)) return known.result;
  step();
  const Branches a = branches(f, level), b = branches(g, level);
  // The second branch's memory arrives while the first is worked on.
  GUASTO_PREFETCH(&entry(std::min(a.low, b.low), std::max(a.low, b.low)));
  GUASTO_PREFETCH(&(*this)[a.low]);
  GUASTO_PREFETCH(&(*this)[b.low]);
  const Edge high = conjunction(a.high, b.high), low = conjunction(a.low, b.low);
  const Edge result = high == a.high && low == a.low   ? f
                      : high == b.high && low == b.low ? g
                                                       : node(level, high, low);
  entry(f, g) = {f, g, conjunction_of, result};
  return result;
}

Edge Bdd::parity(Edge f, Edge g) {
  const Edge mark = (f ^ g) & 1;
  f &= ~1u, g &= ~1u;
  if (f > g) std::swap(f, g);
  if (f == g) return never ^ mark;
  if (f == always) return g ^ 1 ^ mark;
  if (const Entry& known = entry(f, g); known.holds(f, g, parity_of)) return known.result ^ mark;
  step();
  const uint32_t level = std::min((*this)[f].level, (*this)[g].level);
  const Branches a = branches(f, level), b = branches(g, level);
  const Edge high = parity(a.high, b.high), low = parity(a.low, b.low);
  const Edge result = node(level, high, low);
  entry(f, g) = {f, g, parity_of, result};
  return result ^ mark;
}

std::vector<Edge> Bdd::insert(const Diagram& diagram) {
  Buffer<Edge> edges(limits(), diagram.nodes.size());
  const auto inserted = [&](Edge edge) { return edges[edge >> 1] ^ (edge & 1); };
  Ticker ticker(limits());
  for (size_t i = 1; i < diagram.nodes.size(); ++i) {
    const Diagram::Node& old = diagram.nodes[i];
    edges[i] = node(old.level, inserted(old.high), inserted(old.low));
    ticker.tick();
  }
  std::vector<Edge> roots;
  for (Edge root : diagram.roots) roots.push_back(inserted(root));
  return roots;
}

}  // namespace guasto
