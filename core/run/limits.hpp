// The time and memory that a computation may use, and the way to stop it.
#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <memory>
#include <stdexcept>

namespace guasto {

struct LimitReached : std::runtime_error {
  using std::runtime_error::runtime_error;
};
struct OutOfTime : LimitReached {
  OutOfTime() : LimitReached("time") {}
};
struct OutOfMemory : LimitReached {
  OutOfMemory() : LimitReached("memory") {}
};
// Work is counted in steps, not seconds, so that every run takes the same decisions.
struct OutOfWork : LimitReached {
  OutOfWork() : LimitReached("work") {}
};
struct Interrupted : std::exception {};

// Bytes in use against an allowance. A part's bytes also count against the whole.
class Account {
 public:
  explicit Account(size_t allowance, std::shared_ptr<Account> whole = nullptr)
      : allowance_(allowance), whole_(std::move(whole)) {}
  void charge(size_t bytes);
  void refund(size_t bytes);
  size_t allowance() const { return allowance_; }
  size_t left() const;

 private:
  size_t allowance_;
  std::shared_ptr<Account> whole_;
  std::atomic<size_t> used_ = 0;
};

// What the thread that waits for a computation shares with it.
struct Watch {
  std::atomic<bool> interrupted = false;
  std::atomic<const char*> stage = "";
  std::atomic<double> fraction = -1;  // of the stage; negative when unknown
};

class Limits {
 public:
  Limits(double seconds, size_t bytes, unsigned threads);

  // Throws when the deadline has passed or the user has interrupted.
  void check() const;
  void check_interruption() const;
  double seconds_left() const;
  void report(const char* stage, double fraction = -1) const;

  // The same limits, with less of one resource.
  Limits with_seconds(double seconds) const;
  Limits with_bytes(size_t bytes) const;
  Limits with_threads(unsigned threads) const;

  const std::shared_ptr<Account>& memory() const { return memory_; }
  Watch& watch() const { return *watch_; }
  unsigned threads() const { return threads_; }

 private:
  double deadline_;
  unsigned threads_;
  std::shared_ptr<Account> memory_;
  std::shared_ptr<Watch> watch_;
};

// Checks the limits once in many calls, for loops whose steps are too short to read the clock.
class Ticker {
 public:
  explicit Ticker(const Limits& limits) : limits_(limits) {}
  void tick() {
    if (++count_ % 4096 == 0) limits_.check();
  }

 private:
  const Limits& limits_;
  unsigned count_ = 0;
};

}  // namespace guasto
