// The present values of a network, and their exact cost as they change.
#pragma once

#include "schedule/network.hpp"

namespace mva::core::schedule {

/// The number of each node. kNone has 0.
class NumberList {
 public:
  explicit NumberList(int nodes) : numbers_(nodes + 1) {}
  Number operator[](int node) const { return numbers_[node + 1]; }
  Number& operator[](int node) { return numbers_[node + 1]; }
  bool holds(const Comparison& own) const { return own.holds((*this)[own.x], (*this)[own.y]); }

 private:
  std::vector<Number> numbers_;
};

/// At first every variable has its first value.
class Assignment {
 public:
  explicit Assignment(const Network& network);

  Value value(int node) const { return evaluator.nodes()[node].value; }
  std::vector<Value> values() const;
  const NumberList& numbers() const { return numbers_; }
  /// As of the last settle().
  const std::vector<char>& broken_rules() const { return broken_; }

  void set(int variable, Value value);
  /// Of all own variables; `values` is by node.
  void set_all(std::span<const Value> values);
  /// Returns what the changes since the last call have cost. The first adds what these agents count of the first
  /// values.
  Score settle();
  /// Takes over what other agents have changed, and have counted.
  void load(const SharedTotals& shared_totals);

  /// A change that is made here must be taken back before any other call.
  Evaluator evaluator;

 private:
  bool is_broken(int rule);
  Cost cost_of(int rule) const {
    return rule < count(network_->clauses) ? network_->clauses[rule].costs[1] : kForbidden;
  }
  void note_change(int variable);
  Score check_rules();

  const Network* network_;
  NumberList numbers_;
  std::vector<char> broken_;
  std::vector<char> stale_;
  std::vector<int> stale_rules_;
  std::vector<int> foreign_;  // variables of other agents that rules read
  std::vector<std::pair<Number, Number>> changes_;
  Score unsettled_;
};

}  // namespace mva::core::schedule
