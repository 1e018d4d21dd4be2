// A network as clauses, in the order encoding (Tamura et al. 2009): a literal says that a variable has at least some
// rank.
//
// Each solution within the windows has a model in which every literal means just what it says. And in every model the
// variables are a solution, whose cost is at most the sum of the terms. So "no model below a cost" is a lower bound.
#pragma once

#include <map>

#include "sat/sat_sums.hpp"
#include "schedule/network.hpp"

namespace mva::core::schedule {

class Encoding {
 public:
  /// By node: the first and the end of some ranks.
  using Windows = std::vector<std::pair<int, int>>;
  /// Outside them, a variable's own cost reaches the cutoff. Where all its values do, one is kept.
  static Windows windows_below(const Network& network, Cost cutoff);
  /// Roughly.
  static double clauses_for(const Network& network, const Windows& windows);

  /// It has only the assignments within the windows.
  Encoding(const Network& network, Windows windows);
  /// Encodes one more constraint. Returns false once all are done.
  bool extend();
  /// It is true in every model whose solution costs this much. Later calls may not ask for more than the first.
  int costs_at_least(Cost cost);
  /// By node, after `satisfiable`.
  std::vector<Value> values() const;

  Sat sat;

 private:
  int from_rank(int node, int rank) const;
  int from_number(int node, Number number) const;
  /// Calls `visit` with an entry, and a clause that is false just on some tuples that have it.
  void for_each_run(const Network::Table& table, const std::function<void(Cost, std::vector<int>&)>& visit) const;
  /// Its forbidden tuples are ruled out.
  Ordered term_of(const Network::Table& table);
  /// Adds literals to the clause, one of which can be true exactly where the comparison holds.
  void add_literals(const Comparison& comparison, std::vector<int>& clause);
  void add_clause(std::span<const Comparison> comparisons, Cost cost);
  void add_total(int total);
  void add_cumulative(const Resource& resource);

  const Network& network_;
  Windows windows_;
  std::vector<int> firsts_;  // by node: the literal of the second rank of its window
  std::vector<Ordered> costs_;
  std::optional<SatSum> cost_;
  std::map<Cost, int> cost_literals_;
  int done_ = 0;
  std::size_t task_ = 0;  // of a resource that is under way
};

}  // namespace mva::core::schedule
