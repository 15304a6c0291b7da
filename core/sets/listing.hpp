// The sets of a family from the most probable down, in constant memory.
#pragma once

#include <optional>

#include "sets/family.hpp"

namespace guasto {

// Minus the logarithm of a probability, as an integer: sums are then exact, and so are ties.
using Cost = int64_t;
constexpr Cost cost_of_a_half = Cost{1} << 31, infinite_cost = Cost{1} << 61;
Cost cost_of(double probability);

struct ListedSet {
  std::vector<uint32_t> elements;
  double probability;
};

// The least and the greatest cost of a set, and the sum of the sets' probabilities.
struct Range {
  Cost least, greatest;
  double sum;
};
Buffer<Range> ranges_of(const Family& family, Family::Id root,
                        std::span<const double> probabilities, const Limits& limits);

// A depth-first walk over the sets whose cost is above `floor` and at most `ceiling`.
class Walk {
 public:
  Walk(const Family& family, const Buffer<Range>& ranges, Family::Id root, Cost floor,
       Cost ceiling);

  bool next(Ticker& ticker);
  Cost cost() const { return cost_; }
  const std::vector<uint32_t>& elements() const { return chosen_; }
  void lower_ceiling(Cost ceiling) { ceiling_ = ceiling; }
  // The sum of the probabilities of the sets that were passed over as too costly.
  double beyond() const { return beyond_; }

 private:
  // Families whose product is still to be chosen from, as a linked list with its totals.
  struct Pending {
    Family::Id id;
    uint32_t next;
    Range total;
  };
  struct Branch {
    Family::Id id;
    uint32_t pending, pending_size, chosen;
    Cost cost;
    double probability;
  };
  bool descend(Branch branch, Ticker& ticker);

  const Family& family_;
  const Buffer<Range>& ranges_;
  Cost floor_, ceiling_, cost_ = 0;
  double beyond_ = 0;
  std::vector<Branch> branches_;
  std::vector<Pending> pending_;
  std::vector<uint32_t> chosen_;
};

// Each pass finds the cost that the next few sets reach, sorts those below it, and streams its
// ties.
class Listing {
 public:
  Listing(const Family& family, Family::Id root, std::vector<double> probabilities, Cost ceiling,
          uint64_t most, const Limits& limits);
  Listing(const Listing&) = delete;

  // Some more sets; none at the end.
  std::vector<ListedSet> next(const Limits& limits);
  // The cost of the last of the sets that the next pass would give, and how many there are.
  std::pair<Cost, size_t> reach(const Limits& limits) const;
  // The sum of the probabilities of the sets that the listing leaves out, found without
  // subtracting. This takes the place of next(), on a fresh listing.
  double left_out(const Limits& limits);

 private:
  void start_pass(const Limits& limits);
  ListedSet listed(const Walk& walk) const;

  const Family& family_;
  Family::Id root_;
  std::vector<double> probabilities_;
  Buffer<Range> ranges_;
  Cost floor_ = -1, ceiling_;
  uint64_t wanted_, ties_given_ = 0;
  std::vector<ListedSet> sorted_;
  std::optional<Walk> ties_;
};

}  // namespace guasto
