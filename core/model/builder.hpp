#pragma once

#include <limits>
#include <span>
#include <unordered_map>
#include <unordered_set>

#include "base/resources.hpp"
#include "model/problem.hpp"

namespace mva::core {

/// Where something was written. The file's name must outlive it.
struct Place {
  std::string_view file;
  int line = 0;

  std::string prefix() const;
  /// Throws InputError.
  [[noreturn]] void fail(std::string_view cause) const;
};

/// What a reader must know of the run that it reads for.
struct ReadOptions {
  double memory = std::numeric_limits<double>::infinity();  ///< bytes, for the tables and for making them
  /// The run keeps private variables private. So a sum over several agents stays a sum, however small it is.
  bool keeps_private = false;
  /// By variable: the agents of a distribution that will be applied, where that matters.
  std::unordered_map<std::string, std::string> owners = {};
};

/// Every reader builds its problem through this, so that names, limits and costs are checked in one place.
/// Tables are filled only by finish(), when it is known that all of them fit the limits.
class ProblemBuilder {
 public:
  /// Writes the costs of all tuples of the scope, in table order.
  using Fill = std::function<void(std::span<Amount> entries)>;

  ProblemBuilder(Warn warn, const Stop& stop, ReadOptions options = {})
      : warn_(std::move(warn)), stop_(stop), options_(std::move(options)) {}

  /// Whatever loops over tuples or values checks it.
  const Stop& stop() const { return stop_; }
  void set_name(std::string name) { problem_.name = std::move(name); }
  void set_maximise(bool maximise) { problem_.scale.maximise = maximise; }
  /// A solution must cost strictly less.
  void set_upper_bound(std::string_view text, Place place);

  AgentId add_agent(const std::string& name, Place place);
  /// The agent of that name, which is added if it is new.
  AgentId agent(const std::string& name);
  const std::vector<std::string>& agents() const { return problem_.agents; }
  bool has_agent(const std::string& name) const { return agents_.contains(name); }

  /// Call before listing the values of a domain.
  void reserve_values(double size, double already_in_domain, Place place);
  static Domain make_domain(std::vector<Label> labels, Place place);

  int add_variable(Variable variable, Place place);
  std::optional<int> find_variable(std::string_view name) const;
  /// Fails on an unknown name.
  int variable_named(std::string_view name, Place place) const;
  Variable& variable(int index) { return problem_.variables[index]; }
  const std::vector<Variable>& variables() const { return problem_.variables; }
  /// Equal for the variables of one agent, and for all if the run keeps nothing private.
  int private_to(int variable);
  int variable_count() const { return count(problem_.variables); }

  /// Fails if this many more functions would be past the limit, so that a file can be refused before they are read.
  void expect_functions(double more, Place place) const;
  /// Fails if a constraint of that name was declared before.
  void declare_constraint(const std::string& name, Place place);
  /// A variable may appear twice in `scope`. What `fill` refers to must live until finish().
  void add_function(std::string name, std::vector<int> scope, Place place, Fill fill, int formula = -1);
  /// Returns its number, which its functions give.
  int add_formula(Formula formula);
  void set_restricted() { problem_.restricted = true; }
  double memory_left() const;
  /// Throws RunError: `what` does not fit the memory limit.
  [[noreturn]] void lack_memory(std::string_view what, Place place) const;
  /// Once all variables are there. Returns its number, by which scopes name it like a variable.
  int add_total(Total total, Place place);
  /// For a Fill: gives a tuple its own cost, and warns if it already had another.
  void list(Amount& entry, Amount cost, Place place) {
    if (entry.listed) check_relisted(entry, cost, place);
    entry = cost;
    entry.listed = true;
  }

  void warn(Place place, std::string_view message) const { warn_(place.prefix() + std::string(message)); }
  /// Warns unless something was already said about `topic`.
  void warn_once(const std::string& topic, Place place, std::string_view message);

  /// Lets a penalty that would overflow count as forbidden, where it outweighs all other costs together.
  void allow_huge_penalties() { allows_huge_ = true; }

  Problem finish();

 private:
  struct Pending {
    std::string name;
    std::vector<int> scope;
    Place place;
    Fill fill;
    int formula;
  };
  void count_entries(double entries, double bytes_each, Place place);
  void fill_tables(std::optional<double> huge);
  std::optional<double> least_huge_penalty();
  int size_of(int variable_or_total) const;
  void check_relisted(Amount before, Amount now, Place place);

  Warn warn_;
  const Stop& stop_;
  ReadOptions options_;
  Problem problem_;
  std::unordered_map<std::string, int> owner_numbers_;
  std::unordered_map<std::string, int> agents_;
  std::unordered_map<std::string, int> variables_;
  std::unordered_set<std::string> constraints_;
  std::unordered_set<std::string> topics_;
  std::vector<Pending> pending_;
  std::optional<Decimal> upper_bound_;
  double listed_values_ = 0;
  double variable_values_ = 0;
  double entries_ = 0;
  double bytes_ = 0;
  double largest_table_ = 0;
  bool allows_huge_ = false;
};

}  // namespace mva::core
