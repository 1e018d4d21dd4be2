#include "run.hpp"

#include <unistd.h>

#include <chrono>
#include <utility>

#include "api/binding.hpp"

namespace mva::python {

using namespace std::chrono_literals;

void Question::answer(std::optional<std::vector<int>> values) {
  const std::lock_guard lock(mutex_);
  values_ = std::move(values);
  answered_ = true;
  wake_.notify_all();
}

void Question::fail(std::string error) {
  const std::lock_guard lock(mutex_);
  error_ = std::move(error);
  answered_ = true;
  wake_.notify_all();
}

std::optional<std::vector<int>> Question::await(const std::function<bool()>& should_stop,
                                                const std::atomic<bool>& cancelled) {
  constexpr auto kTick = 5ms;
  std::unique_lock lock(mutex_);
  for (auto grace = 200ms; !wake_.wait_for(lock, kTick, [&] { return answered_; });) {
    if (!should_stop()) continue;
    stopping_ = true;
    // A stopped run takes no answer as a proof, so giving none is sound.
    if (cancelled && (grace -= kTick) <= 0ms) return std::nullopt;
  }
  if (error_) throw RunError(*error_);
  return values_;
}

template <class Base>
class Run::Relay : public Base {
 public:
  Relay(Run& run, std::string name, bool exact) : run_(run), name_(std::move(name)), exact_(exact) {}

  bool exact() const override { return exact_; }
  std::optional<std::vector<int>> solve(const LocalProblem& problem,
                                        const std::function<bool()>& should_stop) const override {
    const auto question = std::make_shared<Question>(name_, problem);
    run_.post([&] { run_.questions_.push_back(question); });
    return question->await(should_stop, run_.cancelled_);
  }

 private:
  Run& run_;
  std::string name_;
  bool exact_;
};

Run::Run() {
  options_.cancel_when([this] { return cancelled_.load(); });
  options_.on_progress([this](const std::string& line) { post([&] { progress_.push_back(line); }); });
  options_.on_solution([this](const Result& better) {
    post([&] {
      best_ = better;
      ++solutions_;
    });
  });
}

Run::~Run() {
  cancel();
  // The child of a fork has this object, but not its thread.
  if (thread_.joinable()) ::getpid() == process_ ? thread_.join() : thread_.detach();
}

void Run::set(const std::string& key, const std::string& value, const std::string& agent) {
  options_.set(key, value, agent);
}

void Run::use_local_solver(const std::string& name, bool exact, bool takes_rules, const std::string& agent) {
  std::shared_ptr<const LocalSolver>& relay = relays_[name];
  if (!relay && takes_rules) relay = std::make_shared<Relay<RuleSolver>>(*this, name, exact);
  if (!relay) relay = std::make_shared<Relay<LocalSolver>>(*this, name, exact);
  options_.use_local_solver(name, relay, agent);
}

void Run::start(std::shared_ptr<const Problem> problem, std::optional<int> communicator) {
  launch([this, problem = std::move(problem), communicator] {
    return communicator ? detail::solve_on(*problem, options_, *communicator) : solve(*problem, options_);
  });
}

std::unique_lock<std::mutex> Run::claim_solver() {
  std::unique_lock lock(solver_mutex_, std::try_to_lock);
  if (!lock || (thread_.joinable() && !is_over())) throw RunError("the solver is busy with a change or an answer");
  if (thread_.joinable()) ::getpid() == process_ ? thread_.join() : thread_.detach();
  return lock;
}

void Run::change(const std::string& json) {
  const auto claim = claim_solver();
  solver_.value().change(json);
}

void Run::start_answer(std::optional<int> communicator) {
  const auto claim = claim_solver();
  cancelled_ = false;
  post([&] { std::tie(over_, solutions_, best_, error_) = std::tuple(false, 0, std::nullopt, nullptr); });
  launch([this, communicator] { return communicator ? detail::solve_on(*solver_, *communicator) : solver_->solve(); });
}

void Run::launch(std::function<Result()> work) {
  process_ = ::getpid();
  thread_ = std::thread([this, work = std::move(work)]() mutable {
    std::optional<Result> result;
    std::exception_ptr error;
    try {
      result = work();
    } catch (...) {
      error = std::current_exception();
    }
    work = nullptr;  // its problem may be changed again as soon as the run is seen to be over
    post([&] {
      if (result) best_ = std::move(result);
      error_ = error;
      over_ = true;
    });
  });
}

void Run::post(const std::function<void()>& change) {
  const std::lock_guard lock(mutex_);
  change();
  has_news_ = true;
  wake_.notify_all();
}

bool Run::wait(double seconds) {
  std::unique_lock lock(mutex_);
  wake_.wait_for(lock, std::chrono::duration<double>(seconds), [&] { return has_news_ || over_; });
  has_news_ = false;
  return over_;
}

bool Run::is_over() {
  const std::lock_guard lock(mutex_);
  return over_;
}

std::vector<std::string> Run::take_progress() {
  const std::lock_guard lock(mutex_);
  return std::exchange(progress_, {});
}

std::vector<std::shared_ptr<Question>> Run::take_questions() {
  const std::lock_guard lock(mutex_);
  return std::exchange(questions_, {});
}

std::pair<int, std::optional<Result>> Run::best() {
  const std::lock_guard lock(mutex_);
  return {solutions_, best_};
}

Result Run::result() {
  const std::lock_guard lock(mutex_);
  if (error_) std::rethrow_exception(error_);
  return best_.value();
}

}  // namespace mva::python
