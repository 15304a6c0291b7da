#include "elimination/contraction.hpp"

#include <algorithm>
#include <cstring>

#include "run/buffer.hpp"

namespace guasto {
namespace {

void add_to(std::vector<double>& sums, const std::vector<double>& more) {
  sums.resize(more.size());
  for (size_t i = 0; i < sums.size(); ++i) sums[i] += more[i];
}

struct Writer {
  template <class T>
  void operator()(const T& value) {
    text.append(reinterpret_cast<const char*>(&value), sizeof value);
  }
  template <class T>
  void size_of(const std::vector<T>& items) {
    (*this)(uint64_t{items.size()});
  }
  std::string text;
};

struct Reader {
  template <class T>
  void operator()(T& value) {
    if (text.size() < sizeof value) throw std::invalid_argument("a job was cut short");
    std::memcpy(&value, text.data(), sizeof value);
    text.remove_prefix(sizeof value);
  }
  template <class T>
  void size_of(std::vector<T>& items) {
    uint64_t size;
    (*this)(size);
    items.resize(std::min<uint64_t>(size, text.size()));
  }
  std::string_view text;
};

// One list of a job's fields serves for writing and for reading.
template <class Stream>
void transfer(Stream& stream, auto& network, auto& backwards, auto& weights, auto& part) {
  const auto list = [&](auto& items) {
    stream.size_of(items);
    for (auto& item : items) stream(item);
  };
  stream(backwards), stream(part), stream(network.inputs), stream(network.tree.leaves);
  list(weights), list(network.tree.sliced);
  stream.size_of(network.tables);
  for (auto& table : network.tables) list(table.indices), list(table.entries);
  stream.size_of(network.tree.nodes);
  for (auto& node : network.tree.nodes) list(node.indices), stream(node.left), stream(node.right);
}

}  // namespace

Contraction::Contraction(Network network, bool backwards)
    : network_(std::move(network)),
      backwards_(backwards),
      schedule_(network_.tree, network_.inputs, backwards) {}

uint64_t Contraction::parts() const { return std::min<uint64_t>(schedule_.slices(), 256); }

std::vector<double> Contraction::run_part(std::span<const double> weights, uint64_t part,
                                          double* memory, const Limits& limits) const {
  std::vector<double> sums;
  const uint64_t count = schedule_.slices() / parts();
  for (uint64_t slice = part * count; slice < (part + 1) * count; ++slice) {
    add_to(sums, schedule_.run(network_.tables, weights, slice, memory, limits));
  }
  return sums;
}

std::vector<double> Contraction::run(std::span<const double> weights, const Limits& limits,
                                     const Dispatch& dispatch) const {
  std::vector<double> sums;
  if (dispatch && parts() > 1) {
    const std::vector<double> copy(weights.begin(), weights.end());
    std::vector<std::string> jobs;
    for (uint64_t part = 0; part < parts(); ++part) {
      Writer writer;
      transfer(writer, network_, backwards_, copy, part);
      jobs.push_back(std::move(writer.text));
    }
    for (const auto& answer : dispatch(jobs)) add_to(sums, answer);
    return sums;
  }
  const Buffer<double> memory(limits, schedule_.size());
  for (uint64_t part = 0; part < parts(); ++part) {
    limits.report("Eliminating variables", parts() > 1 ? static_cast<double>(part) / parts() : -1);
    add_to(sums, run_part(weights, part, memory.data(), limits));
  }
  return sums;
}

std::vector<double> Contraction::run_job(const std::string& job, const Limits& limits) {
  Network network;
  bool backwards;
  std::vector<double> weights;
  uint64_t part;
  Reader reader{job};
  transfer(reader, network, backwards, weights, part);
  const Contraction contraction(std::move(network), backwards);
  const Buffer<double> memory(limits, contraction.schedule_.size());
  return contraction.run_part(weights, part, memory.data(), limits);
}

}  // namespace guasto
