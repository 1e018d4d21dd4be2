// Prices the assignments that agents propose, and keeps the best, without moving any function.
//
// The n-th proposals of a group's agents make round n. A rank sends the interface values that changed to the ranks
// whose agents count a function of them, adds up its own agents' costs, and sends that one sum up the tree to rank 0.
// Now and then rank 0 gives a verdict: which round is the best so far. Until then a rank remembers each round's
// changes, so it can go back. No agent ever waits for any of this.
#pragma once

#include <deque>

#include "runtime/execution/hosting.hpp"
#include "runtime/execution/stage_order.hpp"

namespace mva::core {

class Pricer {
 public:
  /// Carries a note to the Pricer of another rank, in order.
  using Send = std::function<void(int rank, std::string note)>;
  Pricer(Hosting& hosting, const StageOrder& order, Send send);

  /// `agent` is an index into the rank's agents.
  void propose(int agent, std::span<const Value> interface, std::int64_t checks);
  /// Collective. Repeats each agent's last proposal, until it has made as many as any of its group.
  void even_out();
  void take(std::string_view note);
  /// On rank 0, gives the verdicts that are due; with `now`, all that there are.
  void judge(bool now);

 private:
  struct Note {
    enum class Kind : std::uint8_t { values, sum, verdict };
    Kind kind = Kind::values;
    int group = 0;
    std::int64_t round = 0;  // of a verdict: the first that is still open
    std::vector<Binding> values = {};
    RoundSum sum = {};
    std::int64_t best = -1;  // a round that beats all before it, if there is a new one
    MVA_FIELDS(kind, group, round, values, sum, best)
  };
  struct Proposer {
    std::int64_t proposals = 0;
    std::vector<Value> last;
    Traffic sent;  // these two at its last proposal
    Score local;
    Score shared;  // in the last round that was priced
    std::vector<const CostTable*> counted;
    bool stale = false;
  };
  struct Round {
    int proposals = 0;
    int ranks_heard = 0;
    RoundSum change;           // but for the shared functions
    std::vector<Binding> own;  // these two: what changed
    std::vector<Binding> foreign;
  };
  /// This rank's part of a group.
  struct PartialPrice {
    std::vector<int> agents;
    std::vector<int> listeners;  // ranks
    int senders = 0;
    std::deque<Round> log;
    std::int64_t first = 0;  // of the log
    std::int64_t told = 0;
    std::int64_t priced = 0;
    RoundSum sum;

    Round& at(std::int64_t round);
  };
  /// A group, as far as it lives in this rank's subtree. Only rank 0 judges.
  struct Tally {
    std::vector<int> ranks;                     // that report on it: this one, and children
    std::deque<std::pair<int, RoundSum>> sums;  // from round `summed` on: how many ranks have reported, and their total
    std::int64_t summed = 0;
    std::int64_t judged = 0;
    Score best_total;
    std::int64_t best = -1;
  };

  void prepare();
  void prepare_part(PartialPrice& part);
  void post(int rank, const Note& note) { send_(rank, wire::encode(note)); }
  void inspect(const Note& note) const;
  void take(const Note& note);
  void advance(int group);
  void price(PartialPrice& part, const Round& round);
  void add_up(const Note& note);
  void spread(const Note& verdict);
  void follow(const Note& verdict);
  void publish(const PartialPrice& part, std::int64_t round);

  Hosting& hosting_;
  const StageOrder& order_;
  Send send_;
  bool prepared_ = false;
  std::vector<Proposer> proposers_;
  std::vector<std::unique_ptr<PartialPrice>> parts_;  // by group; null if this rank has none of it
  std::vector<Tally> tallies_;
  std::vector<int> unjudged_;  // groups
  Stopwatch since_verdicts_;
  double verdict_interval_ = 0;
  // By interface variable.
  std::vector<std::vector<int>> counters_;   // the agents here that count a function of it
  std::vector<std::vector<int>> listeners_;  // the other ranks that do
  std::vector<Value> priced_values_;
  std::vector<Value> judged_values_;
  std::vector<int> stale_;
};

}  // namespace mva::core
