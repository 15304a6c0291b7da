#include "run/limits.hpp"

#include <algorithm>

namespace guasto {
namespace {

double now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

}  // namespace

void Account::charge(size_t bytes) {
  try {
    if (used_.fetch_add(bytes) + bytes > allowance_) throw OutOfMemory();
    if (whole_) whole_->charge(bytes);
  } catch (const OutOfMemory&) {
    used_ -= bytes;
    throw;
  }
}

void Account::refund(size_t bytes) {
  used_ -= bytes;
  if (whole_) whole_->refund(bytes);
}

size_t Account::left() const {
  const size_t own = allowance_ - std::min(allowance_, used_.load());
  return whole_ ? std::min(own, whole_->left()) : own;
}

Limits::Limits(double seconds, size_t bytes, unsigned threads)
    : deadline_(now() + seconds),
      threads_(std::max(threads, 1u)),
      memory_(std::make_shared<Account>(bytes)),
      watch_(std::make_shared<Watch>()) {}

void Limits::check() const {
  check_interruption();
  if (now() > deadline_) throw OutOfTime();
}

void Limits::check_interruption() const {
  if (watch_->interrupted) throw Interrupted();
}

double Limits::seconds_left() const { return std::max(0.0, deadline_ - now()); }

void Limits::report(const char* stage, double fraction) const {
  watch_->stage = stage;
  watch_->fraction = fraction;
}

Limits Limits::with_seconds(double seconds) const {
  Limits part = *this;
  part.deadline_ = std::min(deadline_, now() + seconds);
  return part;
}

Limits Limits::with_bytes(size_t bytes) const {
  Limits part = *this;
  part.memory_ = std::make_shared<Account>(bytes, memory_);
  return part;
}

Limits Limits::with_threads(unsigned threads) const {
  Limits part = *this;
  part.threads_ = std::max(threads, 1u);
  return part;
}

}  // namespace guasto
