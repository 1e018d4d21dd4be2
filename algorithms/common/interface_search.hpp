// How an agent of a search branches on its interface variables, one at a time, under bounds.
//
// A function is paid for as its variables get values: each pays for the rise of the function's least possible cost. The
// payments are never negative and add up to the function's cost, so an agent that comes early in the line already feels
// the functions that it shares with later ones, and each cost is counted once.
//
// Rows that are not solved yet are paid for by bounds, which may be replaced by better ones at any time. A search keeps
// the payments that it started with, and an assignment is priced by its true row before it is passed on.
#pragma once

#include "algorithms/plan.hpp"

namespace mva::core {

/// One agent's payments. Variables are numbered as in its subproblem.
class Payments {
 public:
  /// The sum of `after`, less `before`, which is its least value over the variable that pays.
  struct Step {
    std::vector<PackedTable> after;
    PackedTable before;
    int needs;  ///< the last earlier agent that it depends on, or -1
    bool shared;
  };
  struct Level {
    int variable;
    int size;
    std::vector<Step> steps = {};
  };

  /// An agent without a variable to choose has one level, with the variable `spare` of one value.
  Payments(std::vector<Level> levels, int spare, Cost base, CheckCount& checks);
  /// `positions` is by agent. Of the agents of a function, those with a lower one choose first.
  Payments(const AgentSetup& setup, std::span<const int> positions);
  /// The same, with these bounds on the local cost.
  Payments with_local(const std::vector<PackedTable>& bounds, Resources& resources) const;

  int levels() const { return count(levels_); }
  int variable(int level) const { return levels_[level].variable; }
  /// What is owed before any of the agent's variables has a value.
  Cost base() const { return add(shared_base_, local_base_); }
  /// Each value of this level's variable, after `so_far` plus what it pays for the functions whose earlier agents are
  /// all at or before `horizon`. Forbidden values are left out.
  void offer(int level, std::span<const Value> values, int horizon, Cost so_far,
             std::vector<std::pair<Cost, Value>>& offers) const;
  /// What the agent pays in all for the functions between agents.
  Cost shared_total(std::span<const Value> values) const;

 private:
  Payments(const AgentSetup& setup, const std::vector<int>& position_of, int position);
  /// Returns the table minimised over all of the agent's variables.
  PackedTable add_steps(PackedTable table, int needs, bool shared, Resources& resources);

  CheckCount* checks_;
  std::vector<Level> levels_;
  Cost shared_base_ = 0;
  Cost local_base_ = 0;
};

/// A depth-first search, cheapest value first, that stops at each last level so that its rows can be fetched.
class InterfaceSearch {
 public:
  /// `values` holds those of the earlier agents.
  InterfaceSearch(std::shared_ptr<const Payments> payments, std::vector<Value> values, int horizon, const Stop& stop);

  enum class Event { exhausted, out_of_steps, needs_rows, found };
  /// Looks for the next assignment for which the agent pays less than `allowance`.
  Event advance(Cost allowance, int steps, bool with_rows);

  /// After needs_rows: the interface assignments, one after another, and then their scores.
  int write_rows(int interface_count, Cost allowance, std::vector<Value>& rows);
  void take_rows(std::span<const Score> scores);

  /// After found.
  const std::vector<Value>& values() const { return values_; }
  Cost found_cost() const { return found_cost_; }
  /// No assignment that is still to come costs less.
  Cost open_bound() const;

  /// A lower bound on what the agent will pay; exact on its bounds if the search is short.
  static Cost estimate(std::shared_ptr<const Payments> payments, std::vector<Value> values, int horizon,
                       const Stop& stop);

 private:
  void expand(Cost so_far);

  std::shared_ptr<const Payments> payments_;
  std::vector<Value> values_;
  int horizon_;
  const Stop* stop_;
  std::vector<std::vector<std::pair<Cost, Value>>> open_;  // by level, cheapest last
  int level_ = 0;
  bool priced_ = false;  // the last level holds true costs
  Cost found_cost_ = 0;
};

}  // namespace mva::core
