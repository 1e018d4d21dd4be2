// A solve on a thread of its own. Whatever it has to say or ask waits here until Python looks, so the caller stays free
// to hear Ctrl-C. It calls Python only for the turns of an algorithm, which are too many to wait for; see
// algorithm.cpp.
#pragma once

#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>

#include "mva/local_solver.hpp"
#include "mva/mva.hpp"

namespace mva::python {

/// One row, for a local solver that is written in Python.
class Question {
 public:
  Question(std::string solver_name, LocalProblem row) : solver(std::move(solver_name)), problem(std::move(row)) {}

  void answer(std::optional<std::vector<int>> values);
  void fail(std::string error);
  bool should_stop() const { return stopping_; }
  /// The solver's side. An answer is given up on only when both say true.
  std::optional<std::vector<int>> await(const std::function<bool()>& should_stop, const std::atomic<bool>& cancelled);

  const std::string solver;
  const LocalProblem problem;

 private:
  std::atomic<bool> stopping_ = false;
  std::mutex mutex_;
  std::condition_variable wake_;
  bool answered_ = false;
  std::optional<std::vector<int>> values_;
  std::optional<std::string> error_;
};

class Run {
 public:
  Run();
  ~Run();

  Options& options() { return options_; }
  void set(const std::string& key, const std::string& value, const std::string& agent);
  void warm_start(const std::map<std::string, std::string>& plan) { options_.warm_start(plan); }
  /// Its rows come as questions.
  void use_local_solver(const std::string& name, bool exact, bool takes_rules, const std::string& agent);
  /// `communicator` is a Fortran handle.
  void start(std::shared_ptr<const Problem> problem, std::optional<int> communicator);
  /// In place of that, for a problem that changes: these three are as for a Solver.
  void open(const Problem& problem) { solver_.emplace(problem, options_); }
  void change(const std::string& json);
  void start_answer(std::optional<int> communicator);
  void cancel() { cancelled_ = true; }

  /// Until there is news, for at most this long. Returns whether the run is over.
  bool wait(double seconds);
  bool is_over();
  std::vector<std::string> take_progress();
  std::vector<std::shared_ptr<Question>> take_questions();
  /// How many solutions have come, and the last of them.
  std::pair<int, std::optional<Result>> best();
  /// Once the run is over: what it returned or threw.
  Result result();

 private:
  template <class Base>
  class Relay;
  void launch(std::function<Result()> work);
  /// Throws RunError if the solver is busy.
  std::unique_lock<std::mutex> claim_solver();
  void post(const std::function<void()>& change);

  Options options_;
  std::map<std::string, std::shared_ptr<const LocalSolver>> relays_;
  std::atomic<bool> cancelled_ = false;
  std::optional<Solver> solver_;
  std::mutex solver_mutex_;
  std::thread thread_;
  int process_ = 0;

  std::mutex mutex_;
  std::condition_variable wake_;
  bool has_news_ = false;
  bool over_ = false;
  int solutions_ = 0;
  std::optional<Result> best_;
  std::exception_ptr error_;
  std::vector<std::string> progress_;
  std::vector<std::shared_ptr<Question>> questions_;
};

}  // namespace mva::python
