#include "sets/counting.hpp"

#include <algorithm>
#include <cstdio>

namespace guasto {
namespace {

// Digits in base 2^32, lowest first, without leading zeros.
using Natural = std::vector<uint32_t>;

void add_product(uint64_t& sum, uint64_t a, uint64_t b) { sum += a * b; }

void add_product(Natural& sum, const Natural& a, const Natural& b) {
  if (a.empty() || b.empty()) return;
  sum.resize(std::max(sum.size(), a.size() + b.size()) + 1);
  for (size_t i = 0; i < a.size(); ++i) {
    uint64_t carry = 0;
    for (size_t j = 0; j < b.size() || carry; ++j, carry >>= 32) {
      carry += sum[i + j] + (j < b.size() ? uint64_t{a[i]} * b[j] : 0);
      sum[i + j] = static_cast<uint32_t>(carry);
    }
  }
  while (sum.back() == 0) sum.pop_back();
}

size_t bytes_of(uint64_t) { return sizeof(uint64_t); }
size_t bytes_of(const Natural& number) { return 2 * sizeof number + 4 * number.size(); }

std::string hexadecimal(const Natural& number) {
  std::string text = "0";
  for (size_t i = number.size(); i-- > 0;) {
    char digits[9];
    std::snprintf(digits, sizeof digits, "%08x", number[i]);
    text += digits;
  }
  return text;
}

std::string hexadecimal(uint64_t number) {
  return hexadecimal(Natural{static_cast<uint32_t>(number), static_cast<uint32_t>(number >> 32)});
}

// The coefficient of x^k counts the sets of order k.
template <class Number>
struct Polynomial {
  size_t lowest = 0;
  std::vector<Number> terms;

  void add(const Polynomial& a, const Polynomial& b, Ticker& ticker) {
    const size_t from = a.lowest + b.lowest;
    if (terms.empty()) lowest = from;
    if (from < lowest) terms.insert(terms.begin(), lowest - from, Number{}), lowest = from;
    terms.resize(std::max(terms.size(), from - lowest + a.terms.size() + b.terms.size() - 1));
    for (size_t i = 0; i < a.terms.size(); ++i) {
      for (size_t j = 0; j < b.terms.size(); ++j, ticker.tick())
        add_product(terms[from - lowest + i + j], a.terms[i], b.terms[j]);
    }
  }
  size_t bytes() const {
    return terms.empty() ? 0 : 16 + terms.size() * bytes_of(terms[terms.size() / 2]);
  }
};

// With a `degree` of zero for each element, all orders fall together.
template <class Number>
std::map<uint32_t, std::string> count(const Family& family, Family::Id root, size_t degree,
                                      const Limits& limits) {
  const size_t size = std::max(root + 1, family.first_node());
  const Buffer<uint32_t> readers(limits, size);
  readers[root] = 1;
  for (Family::Id id = root; id >= family.first_node(); --id) {
    if (readers[id])
      ++readers[family[id].factor], ++readers[family[id].high], ++readers[family[id].low];
  }
  size_t bytes = size * sizeof(Polynomial<Number>);
  if (bytes > limits.memory()->left()) throw OutOfMemory();
  std::vector<Polynomial<Number>> counts(size);
  counts[Family::unit] = {0, {Number{1}}};
  Ticker ticker(limits);
  for (Family::Id id = Family::element(0); id < size; ++id) {
    if (!readers[id]) continue;
    if (id < family.first_node()) {
      counts[id] = {degree, {Number{1}}};
    } else {
      const auto [factor, high, low] = family[id];
      counts[id] = counts[low];
      counts[id].add(counts[factor], counts[high], ticker);
      for (Family::Id read : {factor, high, low}) {
        if (--readers[read] == 0 && read > Family::empty)
          bytes -= std::exchange(counts[read], {}).bytes();
      }
    }
    if ((bytes += counts[id].bytes()) > limits.memory()->left()) throw OutOfMemory();
  }
  std::map<uint32_t, std::string> result;
  const auto& [lowest, terms] = counts[root];
  for (size_t i = 0; i < terms.size(); ++i) {
    if (terms[i] != Number{}) result[static_cast<uint32_t>(lowest + i)] = hexadecimal(terms[i]);
  }
  return result;
}

auto count(const Family& family, Family::Id root, size_t degree, const Limits& limits) {
  const bool fits_a_word =
      family.sums(root, std::vector(family.elements(), 1.0), limits)[root] < 1e19;
  return (fits_a_word ? count<uint64_t> : count<Natural>)(family, root, degree, limits);
}

}  // namespace

std::string count_sets(const Family& family, Family::Id root, const Limits& limits) {
  return root == Family::empty ? "0" : count(family, root, 0, limits).at(0);
}

std::map<uint32_t, std::string> count_by_order(const Family& family, Family::Id root,
                                               const Limits& limits) {
  return count(family, root, 1, limits);
}

}  // namespace guasto
