// Branch and bound under soft arc consistency, with a dynamic variable order: for large domains and hard constraints.
//
// It is hybrid best-first search (Allouche and others 2015): a dive starts from the open branch with the least bound,
// and after a while leaves what it has not tried as new open branches. Every assignment that could still beat the
// incumbent lies in one of them, so the least of their bounds is a bound, and threads or ranks can take any.
#pragma once

#include "base/random.hpp"
#include "local_solvers/incumbent.hpp"
#include "local_solvers/shifted_costs.hpp"

namespace mva::core {

struct Branch {
  /// The variable's value is, or is not, from `low` to `high`.
  struct Choice {
    int variable;
    Value low;
    Value high;
    bool inside;
    MVA_FIELDS(variable, low, high, inside)
  };

  Cost bound = 0;
  /// The branches that one dive leaves share its path, or they would take the square of its length.
  std::shared_ptr<const std::vector<Choice>> path = std::make_shared<std::vector<Choice>>();
  std::size_t length = 0;  ///< of the path that is this branch's
  bool turns = false;      ///< at its last choice, it takes the other side
  MVA_FIELDS(bound, path, length, turns)
};

class SoftSearch {
 public:
  /// `problem` has no boundary. There is no open branch yet: an empty one is the whole search.
  SoftSearch(const Component& problem, Incumbent& incumbent, int threads, Resources& resources);
  ~SoftSearch();

  void add(Branch branch);
  /// Takes out up to this many, the most promising.
  std::vector<Branch> take(std::size_t most);
  /// Until nothing is open or the time is up. It can go on after that, or after an interruption.
  void run(double seconds);
  /// kForbidden if nothing is open.
  Cost bound() const;
  /// The nodes of the whole search under the present incumbent, by one random path (Knuth 1975). It is right on
  /// average. `expected` is a guess at that, by which the path prefers the larger side.
  double probe(Random& random, double expected);
  /// That the dives have visited.
  double nodes() const;
  /// Goes on with these costs. The open branches and their bounds still hold, since the problem is the same.
  void use(const std::shared_ptr<const ShiftedProblem>& shifted);
  /// That the present costs gave before any choice or incumbent.
  Cost first_root_bound() const { return first_root_bound_; }

 private:
  class Diver;

  void work(Diver& diver, const Stopwatch& watch, double seconds);
  Branch pop();

  Incumbent& incumbent_;
  Resources& resources_;
  std::vector<std::unique_ptr<Diver>> divers_;
  std::mutex mutex_;
  std::vector<Branch> open_;     // a heap
  std::vector<Branch> surplus_;  // a stack, for when the heap has filled its memory
  double held_bytes_ = 0;
  double most_bytes_;
  int diving_ = 0;
  std::atomic<int> idle_ = 0;
  std::atomic<Cost> first_root_bound_ = 0;
};

}  // namespace mva::core
