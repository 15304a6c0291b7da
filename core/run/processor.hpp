// What differs between processors and compilers.
#pragma once

#include <cstdint>

// Compiles a function for each generation of vector instructions; the loader picks one.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12
#define GUASTO_VECTORISED \
  __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define GUASTO_VECTORISED
#endif

#ifdef __GNUC__
#define GUASTO_INLINE inline __attribute__((always_inline))
#define GUASTO_PREFETCH(address) __builtin_prefetch(address)
#else
#define GUASTO_INLINE __forceinline
#define GUASTO_PREFETCH(address)
#endif

namespace guasto {

// N numbers that are added and multiplied side by side.
#ifdef __GNUC__
template <int N>
struct VectorOf {
  typedef double Type __attribute__((vector_size(8 * N), aligned(8), may_alias));
};
#else
template <int N>
struct VectorOf {
  struct Type {
    double lane[N];
    double& operator[](int i) { return lane[i]; }
    double operator[](int i) const { return lane[i]; }
    template <class Operation>
    Type with(const Type& other, Operation operation) const {
      Type result;
      for (int i = 0; i < N; ++i) result[i] = operation(lane[i], other[i]);
      return result;
    }
    Type operator+(const Type& b) const {
      return with(b, [](double x, double y) { return x + y; });
    }
    Type operator*(const Type& b) const {
      return with(b, [](double x, double y) { return x * y; });
    }
    Type operator*(double b) const {
      return with(*this, [b](double x, double) { return x * b; });
    }
  };
};
#endif

// Spreads the bits of a number, for hash tables and seeded random choices.
inline uint64_t mix(uint64_t x) {
  x = (x ^ x >> 31) * 0x9e3779b97f4a7c15 + 0x632be59bd9b4e019;
  x = (x ^ x >> 29) * 0xd6e8feb86659fd93;
  return x ^ x >> 32;
}

// The standard distributions differ between libraries, and plans must not.
class Random {
 public:
  explicit Random(uint64_t seed) : state_(mix(seed)) {}
  uint64_t next() { return mix(state_ += 0x9e3779b97f4a7c15); }
  double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }

 private:
  uint64_t state_;
};

}  // namespace guasto
