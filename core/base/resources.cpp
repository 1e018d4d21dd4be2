#include "base/resources.hpp"

#include <fmt/core.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <atomic>
#include <future>
#include <mutex>
#include <vector>

#include "base/text.hpp"
#include "base/thresholds.hpp"
#include "mva/error.hpp"

namespace mva::core {

MemoryBudget::Lease MemoryBudget::take(double bytes, std::string_view what) {
  if (bytes <= limit_) {
    const auto size = static_cast<std::size_t>(bytes);
    if (static_cast<double>(used_->fetch_add(size) + size) <= limit_) {
      return {nullptr, [used = used_, size](void*) { used->fetch_sub(size); }};
    }
    used_->fetch_sub(size);
  }
  throw RunError(fmt::format(
      "{} needs {}, but the memory limit leaves {}; raise --memory-limit, or try the default algorithm, local solver "
      "and table",
      what, show_bytes(bytes), show_bytes(available())));
}

struct Threads::Arena {
  std::once_flag started;
  tbb::task_arena arena;
};

Threads::Threads(int count) : count_(count), arena_(std::make_shared<Arena>()) {}

void Threads::for_each(std::size_t n, bool worthwhile, const std::function<void(std::size_t)>& body) {
  if (count_ == 1 || n < 2 || (!worthwhile && thresholds.small_loops_alone > 0)) {
    for (std::size_t i = 0; i < n; ++i) body(i);
    return;
  }
  // A counter hands out the items in order, which callers use to start with the most promising ones.
  std::atomic<std::size_t> next = 0;
  const auto work = [&](std::size_t) {
    try {
      for (std::size_t i = next++; i < n; i = next++) body(i);
    } catch (...) {
      next = n;
      throw;
    }
  };
  const std::size_t workers = std::min(n, static_cast<std::size_t>(count_));
#ifdef __SANITIZE_THREAD__
  // TSan cannot see how oneTBB's library synchronises its threads.
  std::vector<std::future<void>> running;
  while (running.size() < workers) running.push_back(std::async(std::launch::async, work, running.size()));
  for (std::future<void>& worker : running) worker.get();
#else
  std::call_once(arena_->started,
                 [&] { arena_->arena.initialize(std::min(count_, tbb::info::default_concurrency())); });
  // An isolated context: TBB would otherwise cancel nested loops silently when an outer item throws. An isolated
  // wait: a thread that waits for one agent's loop must not run another agent on the first one's clock.
  tbb::task_group_context context(tbb::task_group_context::isolated);
  arena_->arena.execute(
      [&] { tbb::this_task_arena::isolate([&] { tbb::parallel_for(std::size_t{0}, workers, work, context); }); });
#endif
}

}  // namespace mva::core
