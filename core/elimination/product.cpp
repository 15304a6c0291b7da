#include "elimination/product.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "run/threads.hpp"

namespace guasto {
namespace {

using Stride = Product::Stride;
using Strides = Product::Strides;

// A tile of 2^7 terms by 2^5 lanes fills the first-level cache.
constexpr size_t lane_bits = 5, term_bits = 7, column_bits = 8, row_bits = 8;
constexpr size_t bits_for_one_thread = 17, task_bits = 6;

// Counts through the settings of some indices, keeping the positions that they stand for.
class Odometer {
 public:
  explicit Odometer(const Strides& strides, size_t start = 0) : count_(start) {
    Stride below{0, 0};
    for (size_t bit = 0; bit < strides.size(); ++bit) {
      steps_[bit] = {strides[bit].large - below.large, strides[bit].small - below.small};
      below = {below.large + strides[bit].large, below.small + strides[bit].small};
      if (start >> bit & 1) large += strides[bit].large, small += strides[bit].small;
    }
    steps_[last_ = strides.size()] = {0 - below.large, 0 - below.small};
  }
  // After the last setting comes the first.
  GUASTO_INLINE void advance() {
    const Stride& step = steps_[std::countr_zero(++count_ | size_t{1} << last_)];
    large += step.large, small += step.small;
  }
  size_t settings() const { return size_t{1} << last_; }

  size_t large = 0, small = 0;

 private:
  size_t count_, last_;
  Stride steps_[64];
};

Strides positions(const Strides& strides) {
  Odometer odometer(strides);
  Strides all(odometer.settings());
  for (Stride& position : all) position = {odometer.large, odometer.small}, odometer.advance();
  return all;
}

struct Task {
  const Product::Loops& loops;
  const Strides &lanes, &columns, &terms;
  const double *large, *small;
  double* result;
  size_t first_job, jobs;
  const Limits& limits;
};

// One block of the smaller table by columns, without its zeros.
struct Packed {
  explicit Packed(const Task& task)
      : values(task.columns.size() * task.terms.size()),
        terms(values.size()),
        ends(task.columns.size()) {}

  GUASTO_INLINE void pack(const Task& task, const double* block) {
    uint32_t count = 0;
    uint8_t needed[1 << term_bits];
    std::fill_n(needed, task.terms.size(), 0);
    for (size_t column = 0; column < ends.size(); ++column) {
      for (uint32_t term = 0; term < task.terms.size(); ++term) {
        const double value = block[task.columns[column].small + task.terms[term].small];
        values[count] = value, terms[count] = term;
        count += value != 0, needed[term] |= value != 0;
      }
      ends[column] = count;
    }
    used_count = 0;
    for (uint32_t term = 0; term < task.terms.size(); ++term)
      used[used_count] = term, used_count += needed[term];
  }

  std::vector<double> values;
  std::vector<uint32_t> terms, ends;
  uint32_t used[1 << term_bits], used_count = 0;
};

// Copies the needed rows of a tile, and tells whether any entry is not zero.
template <size_t width>
GUASTO_INLINE bool gather(const Task& task, const Packed& packed, bool contiguous,
                          const double* from, const double* next, double* tile) {
  uint64_t bits[width] = {};
  for (uint32_t i = 0; i < packed.used_count; ++i) {
    const size_t term = packed.used[i], position = task.terms[term].large;
    double* row = tile + term * width;
    for (size_t l = 0; l < width; l += 8) GUASTO_PREFETCH(next + position + task.lanes[l].large);
    if (width >= 8 && contiguous) {
      for (size_t l = 0; l + 8 <= width; l += 8)
        std::memcpy(row + l, from + position + task.lanes[l].large, 64);
    } else {
      for (size_t l = 0; l < width; ++l) row[l] = from[position + task.lanes[l].large];
    }
    for (size_t l = 0; l < width; ++l) bits[l] |= std::bit_cast<uint64_t>(row[l]);
  }
  uint64_t any = 0;
  for (size_t l = 0; l < width; ++l) any |= bits[l];
  return any;
}

template <size_t width>
GUASTO_INLINE void multiply(const Packed& packed, const double* tile, bool adds, double* result) {
  constexpr size_t lanes = std::min<size_t>(width, 8), vectors = width / lanes;
  using Vector = typename VectorOf<lanes>::Type;
  const double* values = packed.values.data();
  const uint32_t* terms = packed.terms.data();
  uint32_t entry = 0;
  for (const uint32_t end : packed.ends) {
    Vector sums[vectors], *column = reinterpret_cast<Vector*>(result);
    result += width;
    if (adds && entry == end) continue;
#pragma GCC unroll 4
    for (size_t v = 0; v < vectors; ++v) sums[v] = adds ? column[v] : Vector{};
    for (; entry < end; ++entry) {
      const Vector* row = reinterpret_cast<const Vector*>(tile + terms[entry] * width);
#pragma GCC unroll 4
      for (size_t v = 0; v < vectors; ++v) sums[v] = sums[v] + row[v] * values[entry];
    }
#pragma GCC unroll 4
    for (size_t v = 0; v < vectors; ++v) column[v] = sums[v];
  }
}

template <size_t width>
GUASTO_INLINE void run_jobs(const Task& task) {
  alignas(64) double tile[width << term_bits];
  Packed packed(task);
  Odometer job(task.loops.jobs, task.first_job), block(task.loops.blocks), row(task.loops.rows);
  bool contiguous = width >= 8;
  for (size_t l = 0; contiguous && l < 8; ++l) contiguous = task.lanes[l].large == l;
  const size_t row_size = width * task.columns.size(), job_size = row_size * row.settings();
  size_t work = 0;
  for (size_t j = task.first_job; j < task.first_job + task.jobs; ++j, job.advance()) {
    for (size_t b = 0; b < block.settings(); ++b, block.advance()) {
      if ((work += job_size * task.terms.size()) > 1 << 22) work = 0, task.limits.check();
      packed.pack(task, task.small + job.small + block.small);
      if (b && !packed.used_count) continue;
      const double* base = task.large + job.large + block.large;
      double* result = task.result + j * job_size;
      for (size_t r = 0; r < row.settings(); ++r, result += row_size) {
        const double* from = base + row.large;
        row.advance();
        if (gather<width>(task, packed, contiguous, from, base + row.large, tile)) {
          multiply<width>(packed, tile, b, result);
        } else if (!b) {
          std::fill_n(result, row_size, 0.0);
        }
      }
    }
  }
}

// An exception must not pass through the dispatch between versions of a function.
GUASTO_VECTORISED std::exception_ptr run_task(const Task& task) {
  try {
    switch (task.lanes.size()) {
      case 1:
        run_jobs<1>(task);
        break;
      case 2:
        run_jobs<2>(task);
        break;
      case 4:
        run_jobs<4>(task);
        break;
      case 8:
        run_jobs<8>(task);
        break;
      case 16:
        run_jobs<16>(task);
        break;
      default:
        run_jobs<32>(task);
    }
  } catch (...) {
    return std::current_exception();
  }
  return nullptr;
}

size_t stride_in(const Indices& layout, uint32_t index) {
  const auto found = std::ranges::find(layout, index);
  return found == layout.end() ? 0 : size_t{1} << (found - layout.begin());
}

}  // namespace

Product::Product(const Indices& large, const Indices& small, const Indices& kept) {
  const auto stride = [&](uint32_t i) { return Stride{stride_in(large, i), stride_in(small, i)}; };
  const auto nearest_first = [&](Indices& indices) {
    std::ranges::stable_sort(indices, {}, [&](uint32_t i) {
      return std::min(stride(i).large - 1, stride(i).small - 1);
    });
  };
  // Moves the first indices of a group into a loop.
  const auto take = [&](Indices& group, size_t count, Strides& loop, bool in_result) {
    const auto end = group.begin() + static_cast<std::ptrdiff_t>(std::min(count, group.size()));
    Indices taken(group.begin(), end);
    group.erase(group.begin(), end);
    nearest_first(taken);
    for (uint32_t index : taken) loop.push_back(stride(index));
    if (in_result) layout_.insert(layout_.end(), taken.begin(), taken.end());
  };
  Indices only_large, only_small, shared, summed;
  for (uint32_t i : kept)
    (!stride(i).small ? only_large : !stride(i).large ? only_small : shared).push_back(i);
  for (uint32_t index : large) {
    if (std::ranges::find(kept, index) == kept.end()) summed.push_back(index);
  }
  take(only_large, lane_bits, loops_.lanes, true);
  nearest_first(only_large), nearest_first(only_small), nearest_first(summed);
  take(only_small, column_bits, loops_.columns, true);
  // Some indices stay outside the rows, so that there are jobs for other threads.
  const size_t outside = shared.size() + only_small.size() + only_large.size();
  take(only_large, std::min(row_bits, outside < 6 ? outside / 2 : outside - 3), loops_.rows, true);
  for (Indices* rest : {&only_large, &only_small})
    shared.insert(shared.end(), rest->begin(), rest->end());
  take(shared, SIZE_MAX, loops_.jobs, true);
  take(summed, term_bits, loops_.terms, false);
  take(summed, SIZE_MAX, loops_.blocks, false);
}

// Each entry is summed by one thread in one order, so threads do not change the result.
void Product::run(const double* large, const double* small, double* result,
                  const Limits& limits) const {
  const Strides lanes = positions(loops_.lanes), columns = positions(loops_.columns),
                terms = positions(loops_.terms);
  const bool is_large =
      layout_.size() + loops_.terms.size() + loops_.blocks.size() > bits_for_one_thread;
  const size_t split = is_large ? std::min(task_bits, loops_.jobs.size()) : 0;
  const size_t jobs = size_t{1} << (loops_.jobs.size() - split);
  parallel_for(size_t{1} << split, limits.threads(), [&](size_t index, unsigned) {
    const Task task{loops_, lanes,  columns,      terms, large,
                    small,  result, index * jobs, jobs,  limits};
    if (const auto error = run_task(task)) std::rethrow_exception(error);
  });
}

}  // namespace guasto
