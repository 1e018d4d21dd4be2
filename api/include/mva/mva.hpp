// Solve distributed constraint optimization problems from C++. Errors are exceptions (mva/error.hpp); the library
// never prints, exits or handles signals. docs/library.md has examples.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "mva/error.hpp"

namespace mva {

class LocalSolver;

namespace detail {
struct Access;
}

enum class Objective { minimise, maximise };

/// As a cost, forbids a tuple, whatever the objective.
inline constexpr double kForbiddenCost = std::numeric_limits<double>::infinity();

/// Of a sum: `weight` times the variable's value. With `when`, it is `weight` if the variable has that value, else 0.
struct Term {
  std::string variable;
  std::int64_t weight = 1;
  std::optional<std::int64_t> when = std::nullopt;
};

/// It is under way from `start` up to `start + duration`. Variables are given by name, and count by their values.
struct Task {
  using Operand = std::variant<std::int64_t, std::string>;

  Operand start;
  Operand duration;
  Operand demand = 1;
  std::string present = {};                           ///< a variable; where it is 0, the task is left out
  std::optional<std::int64_t> absent = std::nullopt;  ///< a start at which it is left out
  std::string machine = {};                           ///< a variable; tasks meet only where theirs are equal
};

/// A value that need not be a whole number.
using Symbol = std::variant<std::string, std::int64_t, double, bool>;

class MVA_API Problem {
 public:
  explicit Problem(Objective objective = Objective::minimise);
  /// Reads XCSP 2.1, pyDCOP YAML, WCSP, CFN, UAI, CNF or WCNF. More can be added to the result. Functions and sums know
  /// a variable whose values are not all whole numbers by their positions, from 0.
  static Problem load(const std::string& path);
  /// Several pyDCOP files as one problem, such as an agreement and the files of all its parties.
  static Problem load_all(const std::vector<std::string>& paths);
  /// One party's part, to be built here. It starts with the agreement's public variables, and all that is added is its
  /// own. solve() then meets the other parties, with the option `key`; on a communicator, each rank gives its own.
  static Problem party(const std::string& agreement, const std::string& name);
  /// The same from the party's file. Nothing can be added to it.
  static Problem load_party(const std::string& agreement, const std::string& path);
  /// What `mva-agent generate` makes, with underscores in the parameters' names.
  static Problem generate(const std::string& kind, const std::map<std::string, double>& parameters, std::uint64_t seed);

  Problem(Problem&&) noexcept;
  Problem& operator=(Problem&&) noexcept;
  ~Problem();

  /// With an empty `owner`, the variable is placed when the problem is solved.
  void add_variable(const std::string& name, const std::vector<std::int64_t>& values, const std::string& owner);
  /// Results and files spell its values out. Functions and sums know them by their positions, from 0.
  void add_symbolic_variable(const std::string& name, const std::vector<Symbol>& values, const std::string& owner);
  /// One cost per tuple of the scope, whose last variable changes fastest. Costs are exact to nine decimal places;
  /// one that is not whole is first taken to 15 significant digits.
  void add_table(const std::vector<std::string>& scope, std::vector<double> costs);
  /// `cost` is given the scope's values, once for every tuple, before this returns.
  void add_function(const std::vector<std::string>& scope,
                    const std::function<double(const std::vector<std::int64_t>&)>& cost);
  /// The total must be from `least` to `most`. No table over the variables is made, so they may be many.
  void add_sum(const std::vector<Term>& terms, std::int64_t least, std::int64_t most);
  /// `cost` is given the totals from the least to the greatest that the terms allow, before this returns.
  void add_sum(const std::vector<Term>& terms, const std::function<double(std::int64_t)>& cost);
  /// No two tasks may be under way at once. No table is made, so the starts may have many values.
  void add_no_overlap(const std::vector<Task>& tasks);
  /// The demands of the tasks that are under way must never pass the capacity.
  void add_cumulative(const std::vector<Task>& tasks, std::int64_t capacity);
  /// For a party: adds to one of the agreement's totals an amount for each tuple, in the order of add_table. With an
  /// empty scope, that is a constant.
  void add_contribution(const std::string& total, const std::vector<std::string>& scope, std::vector<double> amounts);
  /// Names the table, function, sum or tasks that were added last, for Result::conflict() and Result::violated().
  void name_last(const std::string& name);

  /// In the format of the extension: .xml, .yaml or .wcsp. Returns warnings about what that cannot hold.
  std::vector<std::string> save(const std::string& path) const;

 private:
  friend struct detail::Access;
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

enum class Status { unknown, feasible, optimal, infeasible };

/// The best cost and bound at some time in a run.
struct Milestone {
  double seconds = 0;
  std::optional<double> cost;
  std::optional<double> bound;
};

struct Alternative {
  double cost = 0;
  std::map<std::string, std::string> assignment;
};

class MVA_API Result {
 public:
  /// `optimal` and `infeasible` are proven.
  Status status() const;
  std::optional<double> cost() const;
  /// How many variables differ from a Solver's last answer, or under the option `change_cost`, from the warm start.
  /// With that option, the status and the bound are about the cost with those changes.
  int changed() const;
  /// Of a party's Solver: the parties that had no part in this answer, and whose last shares stay reserved.
  std::vector<std::string> lost() const;
  /// A proven bound on the optimum.
  std::optional<double> bound() const;
  /// Each variable's value, as the problem spells it. Empty without a solution, unless the option `soften` is on.
  const std::map<std::string, std::string>& assignment() const;
  /// If it is infeasible: the names of constraints that cannot all hold, and whether none of them can be left out.
  std::vector<std::string> conflict() const;
  bool conflict_minimal() const;
  /// Under the option `soften`: the constraints that the assignment breaks.
  std::vector<std::string> violated() const;
  /// Under the option `solutions`: best first, and the first is the result's own.
  std::vector<Alternative> alternatives() const;
  /// What `mva-agent --json` prints, with exact costs and all metrics.
  std::string json() const;
  std::vector<Milestone> history() const;
  /// The HTML page that the option `report` writes.
  std::string report() const;
  const std::vector<std::string>& warnings() const;

 private:
  friend struct detail::Access;
  struct Impl;
  Result() = default;
  std::shared_ptr<const Impl> impl_;
};

class MVA_API Options {
 public:
  Options();
  Options(Options&&) noexcept;
  Options& operator=(Options&&) noexcept;
  ~Options();

  /// Takes the keys and values of a configuration file, such as ("time_limit", "10s"); with `agent`, for that agent
  /// only.
  Options& set(const std::string& key, const std::string& value, const std::string& agent = "");
  /// Like registering `solver` and setting `local_solver` to its name, but for these options only. On a communicator,
  /// every rank must give it.
  Options& use_local_solver(const std::string& name, std::shared_ptr<const LocalSolver> solver,
                            const std::string& agent = "");
  /// Like the option `warm_start`, from values as Result::assignment spells them. Some may be missing.
  Options& warm_start(const std::map<std::string, std::string>& plan);
  /// Is called with better and better solutions, one call at a time, perhaps on another thread.
  Options& on_solution(std::function<void(const Result&)> callback);
  /// Is given a line for people to read, on another thread: after a second, and then less and less often.
  Options& on_progress(std::function<void(const std::string&)> callback);
  /// Is asked about every 10 ms, on another thread. Once it says true, the run ends with its best solution.
  Options& cancel_when(std::function<bool()> cancelled);

 private:
  friend struct detail::Access;
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

/// Runs every agent in this process, or one party. MPI need not be initialised. For a communicator, see mva/mpi.hpp.
MVA_API Result solve(const Problem& problem, const Options& options = Options());

/// Answers a problem again after each change, and keeps what still holds. One thread may use it at a time.
class MVA_API Solver {
 public:
  /// It copies both. Limits hold for each answer.
  explicit Solver(const Problem& problem, const Options& options = Options());
  Solver(Solver&&) noexcept;
  Solver& operator=(Solver&&) noexcept;
  ~Solver();

  /// A JSON object, as `mva-agent follow` takes it. If it throws, the problem is as it was.
  void change(const std::string& json);
  /// All parties call it for each answer. For a communicator, see mva/mpi.hpp.
  Result solve();

 private:
  friend struct detail::Access;
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace mva
