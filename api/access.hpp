// What is behind the public classes.
#pragma once

#include <mutex>

#include "formats/source.hpp"
#include "formats/tasks.hpp"
#include "mva/mva.hpp"
#include "runtime/run.hpp"

namespace mva {

struct __attribute__((visibility("hidden"))) Problem::Impl {
  struct Declared {
    std::string name;
    std::vector<std::int64_t> values;
    core::Domain domain;
    std::string owner;
  };
  struct Table {
    std::vector<int> scope;
    std::vector<double> costs;
    std::string name = {};
  };
  struct Tasks {
    std::vector<core::StatedTask> tasks;
    std::int64_t capacity;
    std::string name = {};
  };

  struct Sum {
    core::Total total;
    std::vector<double> costs;  // by class
    std::int64_t least = 0;     // what the amount 0 stands for
    std::int64_t step = 1;      // and each further one
    core::Cost most = 0;        // amount
    std::string name;
  };

  /// Before a variable's labels are made. Returns how errors call it.
  std::string admit(const std::string& name, std::size_t values);
  /// Makes the loaded problem's variables known, when the first thing is added to it.
  void declare_loaded();
  void declare(Declared variable);
  /// Without classes and costs.
  Sum sum_of(const std::vector<Term>& terms);
  /// The variables of a scope, and how many tuples they have.
  std::pair<std::vector<int>, std::size_t> resolve(const std::vector<std::string>& scope);
  core::Problem build(const core::Warn& warn, const core::Stop& stop, const core::ReadOptions& options = {}) const;

  bool has_additions() const;

  /// For a party.
  std::shared_ptr<const core::Party> build_party(const core::Warn& warn) const;
  /// The owner of a new variable.
  std::string owner_for(const std::string& name, const std::string& owner) const;

  Objective objective = Objective::minimise;
  std::vector<Declared> variables;
  std::map<std::string, int> numbers;
  std::vector<Table> tables;
  std::vector<Sum> sums;
  std::vector<Tasks> resources;
  std::string* last_name = nullptr;  ///< of what was added last

  std::vector<std::string> paths;
  std::optional<core::Problem> loaded;
  std::vector<core::Source>
      sources;  ///< of that, if it may have formulas: a run that keeps variables private reads it anew
  std::vector<std::string> warnings;

  std::shared_ptr<const core::Agreement> agreement;  ///< of a party, whose `loaded` then has the public variables
  int party = 0;
  std::vector<Table> contributions;  ///< named as their totals
  std::shared_ptr<const core::Party> loaded_party;
};

struct Options::Impl {
  std::vector<core::Setting> settings;
  core::OwnSolvers solvers;
  std::shared_ptr<const core::OwnAlgorithm> algorithm;
  std::function<void(const core::Moment&, const core::CostScale&)> recorder;
  std::shared_ptr<const core::SavedResult> plan;
  std::function<void(const Result&)> on_solution;
  std::function<void(const std::string&)> on_progress;
  std::function<bool()> cancelled;
};

struct Result::Impl {
  core::Result result;
  std::vector<std::string> warnings;
  /// Made when it is first asked for: a callback may want the cost alone.
  mutable std::once_flag spelled;
  mutable std::map<std::string, std::string> assignment;
};

struct detail::Access {
  using ProblemImpl = Problem::Impl;
  using OptionsImpl = Options::Impl;

  /// Without a transport, it runs alone, or meets the other parties.
  static Result solve(const Problem& problem, const Options& options, core::Transport* transport);
  static Result solve(Solver& solver, core::Transport* transport);
  static Options::Impl& of(const Options& options) { return *options.impl_; }
  static const core::Result& of(const Result& result) { return result.impl_->result; }
  static Problem::Impl& of(const Problem& problem) { return *problem.impl_; }
  static Result wrap(core::Result result, std::vector<std::string> warnings);
};

namespace detail {

/// The options' callbacks as a run calls them, and the warnings that it gives.
class Callbacks {
 public:
  explicit Callbacks(Access::OptionsImpl options);
  Callbacks(const Callbacks&) = delete;
  Callbacks& operator=(const Callbacks&) = delete;

  core::Job job_without_problem(std::vector<std::string> inputs) const;
  std::vector<std::string> take_warnings();

  core::Caller caller;

 private:
  Access::OptionsImpl options_;
  std::mutex mutex_;
  std::vector<std::string> warnings_;
};

}  // namespace detail
}  // namespace mva
