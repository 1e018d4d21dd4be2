// What the engines for schedules work on: the tables, totals, clauses and resources that some agents hold.
#pragma once

#include "model/sums/evaluator.hpp"

namespace mva::core::schedule {

inline constexpr int kNone = Comparison::kNone;

/// A hard clause that says only that one variable comes before another.
inline bool is_precedence(const Clause& clause) {
  return clause.is_hard() && clause.comparisons.size() == 1 && clause.comparisons[0].is_order();
}

/// A variable's values in the order of their numbers. A value's place in that order is its rank.
class Timeline {
 public:
  explicit Timeline(std::span<const Number> by_value);

  int size() const { return count(numbers_); }
  Number number(int rank) const { return numbers_[rank]; }
  Value value(int rank) const { return values_[rank]; }
  int rank(Value value) const { return ranks_[value]; }
  Number number_of(Value value) const { return number(rank(value)); }
  /// The first rank whose number is at least this, or size().
  int first_from(Number number) const {
    if (number <= numbers_.front()) return 0;
    if (number > numbers_.back()) return size();
    if (!firsts_.empty()) return firsts_[number - numbers_.front()];
    return static_cast<int>(std::ranges::lower_bound(numbers_, number) - numbers_.begin());
  }

 private:
  std::vector<Number> numbers_;
  std::vector<Value> values_;
  std::vector<int> ranks_;
  std::vector<int> firsts_;  // unless the numbers are far apart
};

/// Its variables and totals are numbered as the evaluator's nodes. The shares must outlive it.
struct Network {
  explicit Network(std::span<const SumShare* const> shares);

  /// A function, or a term of a total. The table's own scope is by ids.
  struct Table {
    std::vector<int> scope;
    const CostTable* entries;
    int total;
  };

  int size() const { return count(timelines); }
  bool is_own(int node) const { return evaluator.nodes()[node].member >= 0; }
  const Timeline& timeline(int node) const { return *timelines[node]; }
  const Classes& classes(int node) const { return evaluator.nodes()[node].shared->classes; }
  /// No assignment that breaks no hard constraint costs more.
  Cost dearest() const;

  Evaluator evaluator;  ///< with every variable at its first value
  std::vector<std::shared_ptr<const Timeline>> timelines;
  std::vector<Table> tables;  ///< as the evaluator's factors
  Lists<int> terms_of;
  std::vector<Clause> clauses;
  std::vector<Resource> resources;
  /// These two number the rules: first the clauses, then the resources.
  std::vector<bool> counted;
  Lists<int> rules_of;
  std::vector<std::vector<Cost>> unary;  ///< by node and value; empty if it has no function of its own
  std::vector<bool> timed;               ///< it starts a task, or is compared with another for their order
};

}  // namespace mva::core::schedule
