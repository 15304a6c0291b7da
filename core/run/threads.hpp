// Threads with stacks deep enough for decision diagrams, which recurse once for each variable.
#pragma once

#include <cstddef>
#include <exception>
#include <functional>

namespace guasto {

class Thread {
 public:
  // `depth` is the number of variables that the work may recurse through.
  Thread(size_t depth, std::function<void()> work);
  Thread(const Thread&) = delete;
  ~Thread() { wait(); }

  // Waits for the work, and throws what it threw.
  void join();

 private:
  void run();
  void wait();

  std::function<void()> work_;
  std::exception_ptr error_;
  void* handle_ = nullptr;
};

// Runs job(index, worker) for every index below `count`, on the caller and further threads.
void parallel_for(size_t count, unsigned threads, const std::function<void(size_t, unsigned)>& job,
                  size_t depth = 0);

}  // namespace guasto
