// Large arrays, whose bytes count against the memory limit.
#pragma once

#include <cstdint>
#include <type_traits>
#include <utility>

#include "run/limits.hpp"

namespace guasto {

// Zeroed memory on a cache line's boundary. Growing keeps the contents.
class Block {
 public:
  Block() = default;
  explicit Block(std::shared_ptr<Account> account) : account_(std::move(account)) {}
  Block(Block&& other) noexcept { *this = std::move(other); }
  Block& operator=(Block&& other) noexcept;
  ~Block();

  void grow(size_t bytes);
  void* data() const { return data_; }
  size_t bytes() const { return bytes_; }

 private:
  std::shared_ptr<Account> account_;
  void* data_ = nullptr;
  size_t bytes_ = 0;
};

template <class T>
class Buffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  Buffer() = default;
  Buffer(const Limits& limits, size_t size) : block_(limits.memory()) { grow(size); }

  void grow(size_t size) {
    block_.grow(size * sizeof(T));
    size_ = size;
  }
  void push_back(T value) {
    if ((size_ + 1) * sizeof(T) > block_.bytes()) block_.grow((size_ + size_ / 2 + 4) * sizeof(T));
    data()[size_++] = value;
  }
  size_t size() const { return size_; }
  T* data() const { return static_cast<T*>(block_.data()); }
  T& operator[](size_t index) const { return data()[index]; }
  T* begin() const { return data(); }
  T* end() const { return data() + size_; }

 private:
  Block block_;
  size_t size_ = 0;
};

}  // namespace guasto
