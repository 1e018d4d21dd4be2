#pragma once

#include <limits>
#include <map>
#include <span>
#include <unordered_map>
#include <unordered_set>

#include "base/resources.hpp"
#include "model/numbers.hpp"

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
  /// Writes all costs of a function; those of a table, in table order.
  using Fill = std::function<void(std::span<Amount> entries)>;

  static Fill fill_with(std::vector<Amount> costs) {
    return [own = std::move(costs)](std::span<Amount> entries) { std::ranges::copy(own, entries.begin()); };
  }

  ProblemBuilder(Warn warn, const Stop& stop, ReadOptions options = {})
      : warn_(std::move(warn)), stop_(stop), options_(std::move(options)) {}

  /// Goes on from a finished problem, whose variables, functions and agents keep their numbers.
  void start_from(Problem problem);

  /// For functions that will be spliced into `problem`: rules take equal values for the same numbers.
  void number_as(const Problem& problem) { numberer_.start_from(problem); }

  /// Whatever loops over tuples or values checks it.
  const Stop& stop() const { return stop_; }
  void set_name(std::string name) { problem_.name = std::move(name); }
  void set_maximise(bool maximise) { problem_.scale.maximise = maximise; }
  /// A solution must cost strictly less.
  void set_upper_bound(std::string_view text, Place place);
  /// The same, or strictly more in a problem that maximises.
  void set_worst_total(std::string_view text, Place place);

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
  /// The variables that are added from here on stand for declared totals; see parties/contributions.hpp.
  void begin_totals() { first_total_ = variable_count(); }
  bool is_total(int variable) const { return variable >= first_total_; }
  /// Equal for the variables of one agent, and for all if the run keeps nothing private. A total has a number of its
  /// own, below -1, so that sums with it stay sums.
  int private_to(int variable);
  int variable_count() const { return count(problem_.variables); }

  /// Fails if this many more functions would be past the limit, so that a file can be refused before they are read.
  void expect_functions(double more, Place place) const;
  /// Fails if a constraint of that name was declared before.
  void declare_constraint(const std::string& name, Place place);
  /// A variable may appear twice in `scope`. What `fill` refers to must live until finish().
  void add_function(std::string name, std::vector<int> scope, Place place, Fill fill, int formula = -1);
  /// A function of another kind, which takes this many entries once it is expanded. `fill` writes its `costs`.
  void add_function(std::string name, FunctionKind kind, double entries, Place place, Fill fill, int formula = -1);
  /// What clauses and resources take its values for.
  const Numberer::Entry& numbers_of(int variable) { return numberer_.of(problem_.variables[variable].domain); }
  std::optional<Number> number_of_text(const std::string& text) const { return numberer_.of_text(text); }
  /// It costs `holds` if one of the comparisons does, which must not be the worse.
  void add_clause(std::string name, std::vector<Comparison> comparisons, Place place, Amount holds = {},
                  Amount otherwise = Amount::forbidden(), int formula = -1);
  void add_resource(std::string name, std::vector<Task> tasks, Number capacity, Place place);
  bool maximises() const { return problem_.scale.maximise; }
  /// A function that is given by about so many `tuples`, and is a sparse table if they are few. `list` is given a
  /// function to call with each tuple, its cost and its place. What it refers to must live until finish().
  template <class List>
  void add_tuples(std::string name, std::vector<int> scope, Place place, Amount otherwise, double tuples, List list) {
    std::vector<int> sizes;
    for (const int variable : scope) sizes.push_back(size_of(variable));
    if (is_sparse(sizes, tuples)) {
      std::map<std::vector<Value>, Amount> listed;
      list([&](std::span<const Value> tuple, Amount cost, Place at) {
        relist(listed[{tuple.begin(), tuple.end()}], cost, at);
      });
      return add_sparse(std::move(name), {std::move(scope), std::move(sizes), {}, {}}, place, otherwise, listed);
    }
    add_function(std::move(name), std::move(scope), place,
                 [this, otherwise, sizes = std::move(sizes), list = std::move(list)](std::span<Amount> entries) {
                   std::ranges::fill(entries, otherwise);
                   list([&](std::span<const Value> tuple, Amount cost, Place at) {
                     std::size_t index = 0;
                     for (std::size_t i = 0; i < sizes.size(); ++i) index = index * sizes[i] + tuple[i];
                     relist(entries[index], cost, at);
                   });
                 });
  }
  /// Returns its number, which its functions give.
  int add_formula(Formula formula);
  void set_restricted() { problem_.restricted = true; }
  double memory_left() const;
  /// Throws RunError: `what` does not fit the memory limit.
  [[noreturn]] void lack_memory(std::string_view what, Place place) const;
  /// Returns how scopes name it.
  int add_total(Total total, Place place);
  int total_count() const { return count(problem_.totals); }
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
    std::shared_ptr<const FunctionKind> kind = nullptr;  // unless it is a table or a sum
  };

  /// Gives a tuple its own cost, and warns if it already had another.
  void relist(Amount& entry, Amount cost, Place place) {
    if (entry.listed) check_relisted(entry, cost, place);
    entry = cost;
    entry.listed = true;
  }
  static bool is_sparse(std::span<const int> sizes, double tuples);
  void add_sparse(std::string name, SparseTable table, Place place, Amount otherwise,
                  std::map<std::vector<Value>, Amount>& listed);
  /// With costs of 0.
  Function function_of(const Pending& pending) const;
  void count_entries(double entries, double bytes_each, Place place, bool one_table = true);
  void fill_tables(std::optional<double> huge);
  std::optional<double> least_huge_penalty();
  void note_numbers(std::span<const int> variables);
  int size_of(int variable_or_total) const;
  void check_relisted(Amount before, Amount now, Place place);

  Warn warn_;
  const Stop& stop_;
  ReadOptions options_;
  Problem problem_;
  Numberer numberer_;
  std::unordered_map<std::string, int> owner_numbers_;
  std::unordered_map<std::string, int> agents_;
  std::unordered_map<std::string, int> variables_;
  std::unordered_set<std::string> constraints_;
  std::unordered_set<std::string> topics_;
  std::vector<Pending> pending_;
  double listed_values_ = 0;
  double variable_values_ = 0;
  double entries_ = 0;
  double bytes_ = 0;
  double largest_table_ = 0;
  bool allows_huge_ = false;
  int first_total_ = std::numeric_limits<int>::max();
};

}  // namespace mva::core
