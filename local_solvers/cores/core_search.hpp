// Core-guided search with a SAT solver (OLL: Andres and others 2012; Morgado, Dodaro and Marques-Silva 2014). It is
// best where clauses make the difficulty and few soft ones must break.
//
// A core is some soft literals of which one must be false. Their least weight goes to the bound, and a count of them
// pays it again for each further one, so no assignment's cost changes. A count's next literal is added only when the
// one before is in a core; until then it is missing, which can only lower the bound. A literal whose weight lifts the
// bound to the incumbent's cost is made hard, which drops no better solution.
#pragma once

#include <deque>

#include "local_solvers/cores/soft_clauses.hpp"
#include "local_solvers/incumbent.hpp"
#include "sat/sat_sums.hpp"

namespace mva::core {

class CoreSearch {
 public:
  /// `problem` has no boundary.
  CoreSearch(const Component& problem, Incumbent& incumbent, const Stop& stop);

  /// One question to the solver. If it is cut short, the next goes on with what it has learnt.
  void step(const std::function<bool()>& goes_on);
  /// On the solutions that beat the incumbent.
  Cost bound() const { return bound_; }

 private:
  struct Count {
    std::vector<Ordered> terms;
    Cost weight;
    Cost cap = 0;
    std::optional<SatSum> sum = {};
  };
  struct Soft {
    int literal;
    Cost weight;
    Count* count = nullptr;  // it says that this is below `amount`, and the next is still missing
    Cost amount = 0;
  };

  std::vector<int> literals_of(std::span<const int> softs) const;
  void keep_failed(std::vector<int>& softs) const;
  void shrink(std::vector<int>& core, const std::function<bool()>& goes_on);
  void pay_for(std::span<const int> core);
  void add_soft(Count& sum, Cost amount);
  void go_deeper();

  const Component& problem_;
  Incumbent& incumbent_;
  Sat sat_;
  SoftClauses clauses_;
  std::vector<Soft> softs_;
  std::deque<Count> counts_;
  std::vector<std::pair<Count*, Cost>> postponed_;  // until no more cores are found without them
  Cost bound_;
  Cost stratum_ = kForbidden;  // the least weight that is assumed
};

}  // namespace mva::core
