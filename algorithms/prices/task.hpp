// A coroutine that may wait for the blocks' replies, so that the master reads like its pseudo-code.
// GCC 12 destroys an aggregate twice if it is built inside a co_await expression, so give it a name first.
#pragma once

#include <coroutine>
#include <exception>
#include <optional>
#include <utility>

namespace mva::core::prices {

struct Done {};

/// It starts when it is awaited, or for the outermost by start().
template <class T = Done>
class [[nodiscard]] Task {
 public:
  struct promise_type;
  using Handle = std::coroutine_handle<promise_type>;

  struct promise_type {
    /// A task that never waited returns to its caller's await_suspend, so the stack does not grow.
    struct Return : std::suspend_always {
      std::coroutine_handle<> await_suspend(Handle self) const noexcept { return self.promise().caller; }
    };

    Task get_return_object() { return Task(Handle::from_promise(*this)); }
    std::suspend_always initial_suspend() const { return {}; }
    Return final_suspend() const noexcept { return {}; }
    void return_value(T value) { result = std::move(value); }
    void unhandled_exception() { error = std::current_exception(); }

    std::optional<T> result;
    std::exception_ptr error;
    std::coroutine_handle<> caller = std::noop_coroutine();
  };

  Task(Task&& other) noexcept : handle_(std::exchange(other.handle_, {})) {}
  ~Task() {
    if (handle_) handle_.destroy();
  }

  void start() const { handle_.resume(); }
  bool await_ready() const { return handle_.done(); }
  bool await_suspend(std::coroutine_handle<> caller) const {
    start();
    handle_.promise().caller = caller;
    return !handle_.done();
  }
  /// Once it is ready.
  T await_resume() const {
    if (handle_.promise().error) std::rethrow_exception(handle_.promise().error);
    return std::move(*handle_.promise().result);
  }

 private:
  explicit Task(Handle handle) : handle_(handle) {}

  Handle handle_;
};

}  // namespace mva::core::prices
