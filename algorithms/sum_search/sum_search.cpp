// Branch and bound on a problem with sums, on its totals and without auxiliary variables.
//
// First a LEDGER goes round a group's blocks to tune the relaxation. Then they search in the reverse order, as in
// SyncBB: AHEAD passes a batch of positions on, and BACK asks for more. The leader comes last, and so finds the
// solutions.
#include <cmath>

#include "algorithms/common/block_sums.hpp"
#include "algorithms/common/sweeps/sweep_plan.hpp"
#include "algorithms/plan_of.hpp"
#include "algorithms/sum_search/range_search.hpp"

namespace mva::core {
namespace sum_search {
namespace {

using Kind = Demand::Kind;

struct Tuning {
  static constexpr auto kType = "LEDGER";
  enum class Task : std::uint8_t { open, smooth, orient, add_up };
  Task task = Task::open;
  int round = 0;
  double temperature = 0;
  DualState duals;
  Position root;
  MVA_FIELDS_TRACED_AS("task, lap, temperature, ledger, root", task, round, temperature, duals, root)
};

/// How the search stands.
struct SearchState {
  Cost upper_bound = 0;
  int fewest_open = INT32_MAX;
  MVA_FIELDS_TRACED_AS("record, fewest_open", upper_bound, fewest_open)
};
struct Ahead {
  static constexpr auto kType = "AHEAD";
  std::vector<Position> positions;
  SearchState state;
  MVA_FIELDS_TRACED_AS("positions, standing", positions, state)
};
struct Back {
  static constexpr auto kType = "BACK";
  SearchState state;
  MVA_FIELDS_TRACED_AS("standing", state)
};
/// It goes the way of BACK, and before it, so each block still has the solution's values.
struct Keep {
  static constexpr auto kType = "KEEP";
  SolutionId solution = 0;
  int position = 0;  ///< in the receiver's last batch
  MVA_FIELDS(solution, position)
};
struct End {
  static constexpr auto kType = "END";
  AgentId first;
  MVA_FIELDS(first)
};

constexpr std::size_t kLargestBatch = 256;  // it starts at one, for a quick first solution
constexpr int kMostRounds = 1200;
constexpr double kTuningShare = 0.3;  // of the time
constexpr double kHot = 0.02;         // of the cost to beat
constexpr double kCooling = 2e-3;
// The fewest open levels so far show how near the end is. They decide whether it gives up early, or runs over.
constexpr double kJudgedAt = 0.4;
constexpr int kHopeless = 16;
constexpr int kNearEnd = 10;

/// How a position that a block passes on came about.
struct Origin {
  int given;
  std::vector<Value> values;
};

/// One block's part. A stage ends with no message under way, so the next can go on from here.
struct Search {
  explicit Search(const AgentSetup& setup)
      : evaluator(shares_of(*setup.block)),
        relaxation(evaluator),
        cutoff(setup.cutoff),
        seconds(setup.patience.value_or(0)),
        state{setup.cutoff} {}

  /// It begins again only for a better relaxation: once the cost to beat is a tenth lower, or there is far more time
  /// for a tuning that was hurried. All blocks decide alike.
  static Search& of(const AgentSetup& setup) {
    auto& kept = setup.memory.get<std::optional<Search>>();
    const bool hurried =
        kept && kept->tuning.round < kMostRounds && setup.patience > thresholds.retuning_time * kept->seconds;
    if (!kept || setup.cutoff < kept->cutoff - kept->cutoff / 10 || (hurried && setup.cutoff < kForbidden))
      kept.emplace(setup);
    kept->state.upper_bound = std::min(kept->state.upper_bound, setup.cutoff);
    return *kept;
  }

  Evaluator evaluator;
  Relaxation relaxation;
  Cost cutoff;  // these two: that it was tuned with
  double seconds;
  SearchState state;
  Tuning tuning;
  std::unique_ptr<RangeSearch> tree;
  std::vector<Position> given;
  int at = 0;  // of those
  std::vector<Position> batch;
  std::size_t batch_size = 1;
  std::vector<Origin> origins;  // of the batch, until the next begins
  bool has_turn = false;        // it ended the last stage
};

class SumSearchAgent : public Protocol<SumSearchAgent, Tuning, Ahead, Back, Keep, End> {
 public:
  SumSearchAgent(const SweepPlan& ring, const AgentSetup& setup)
      : Protocol(setup.mailbox),
        self_(setup.subproblem.agent),
        next_(ring.next[self_]),
        previous_(ring.previous[self_]),
        leads_(!ring.parent[self_].valid()),
        tops_(!ring.parent[next_].valid()),
        block_(*setup.block),
        search_(Search::of(setup)),
        cutoff_(setup.cutoff),
        overtime_(setup.seconds.value_or(1) / setup.patience.value_or(1)) {}

  Demand start() override { return {(search_.tree ? search_.has_turn : leads_) ? Kind::nothing : Kind::wait}; }

  Demand on(const Tuning& tuning, AgentId /*from*/) {
    search_.tuning = tuning;
    return {Kind::nothing};
  }
  Demand on(const Ahead& ahead, AgentId /*from*/) {
    begin(ahead.positions);
    search_.state = ahead.state;
    return {Kind::nothing};
  }
  Demand on(const Back& back, AgentId /*from*/) {
    search_.state = back.state;
    return {Kind::nothing};
  }
  Demand on(const Keep& keep, AgentId /*from*/) {
    on_late(keep);
    return {};
  }
  Demand on(const End& end, AgentId /*from*/) {
    search_.has_turn = end.first == self_;
    ended_ = true;
    if (next_ != end.first) send(next_, end);
    mailbox_.finish();
    return {};
  }

  bool admits(const Tuning& tuning, AgentId from) const {
    return from == previous_ && !search_.tree && tuning.task <= Tuning::Task::add_up && tuning.round >= 0 &&
           tuning.round <= 2 * kMostRounds;
  }
  bool admits(const Ahead& ahead, AgentId from) const {
    return from == next_ && search_.tree && !ahead.positions.empty() &&
           std::ranges::all_of(ahead.positions,
                               [&](const Position& position) { return search_.tree->admits(position); });
  }
  bool admits(const Back& /*back*/, AgentId from) const { return from == previous_ && search_.tree; }
  bool admits(const End& /*end*/, AgentId from) const { return from == previous_ && !ended_; }

  Demand act(Supply& /*supply*/) override { return search_.tree ? search() : tune(); }

  void on_late(const Keep& keep) {
    const Origin& origin = search_.origins.at(keep.position);
    mailbox_.keep(keep.solution, origin.values);
    if (!tops_) send(next_, Keep{keep.solution, origin.given});
  }

 private:
  void begin(std::vector<Position> positions) {
    search_.given = std::move(positions);
    search_.at = 0;
    search_.tree->enter(search_.given[0]);
  }

  Demand tune() {
    using enum Tuning::Task;
    const double cap = static_cast<double>(cutoff_) + 1;
    if (leads_ && std::exchange(begun_, true)) plan_round();
    if (search_.tuning.task == open) search_.relaxation.open_multipliers(search_.tuning.duals);
    if (search_.tuning.task == smooth)
      search_.relaxation.smooth(search_.tuning.duals, search_.tuning.round, search_.tuning.temperature, cap);
    if (search_.tuning.task == orient) search_.relaxation.orient(search_.tuning.duals, search_.tuning.round, cap);
    if (search_.tuning.task == add_up) {
      search_.relaxation.load(search_.tuning.duals);
      search_.tree = std::make_unique<RangeSearch>(search_.relaxation, search_.tuning.root);
    }
    if (tops_ && search_.tree) {
      mailbox_.bound(std::min(search_.tuning.root.lower_bound(), cutoff_));
      begin({search_.tuning.root});
    }
    if (tops_ && (leads_ || search_.tree)) return {Kind::pause};
    send(next_, search_.tuning);
    return {};
  }

  void plan_round() {
    using enum Tuning::Task;
    const double done = std::max(static_cast<double>(++search_.tuning.round) / kMostRounds,
                                 overtime_ * mailbox_.progress() / kTuningShare);
    search_.tuning.temperature = kHot * (static_cast<double>(cutoff_) + 1) * std::pow(kCooling, done);
    // Without a solution, nothing says how large the costs are that matter. So it only looks for one.
    search_.tuning.task = search_.tuning.task == orient || cutoff_ >= kForbidden ? add_up : done < 1 ? smooth : orient;
  }

  Demand search() {
    const double time = overtime_ * mailbox_.progress();
    const int open = search_.state.fewest_open;
    if (mailbox_.progress() >= 1 || (time >= 1 && open > kNearEnd) ||
        (time >= kJudgedAt && open > kHopeless && open < INT32_MAX))
      return on(End{self_}, self_);
    RangeSearch::Outcome outcome = search_.tree->advance(search_.state.upper_bound);
    if (outcome == RangeSearch::Outcome::complete) return complete();
    search_.state.fewest_open = std::min(open, search_.tree->open_levels(search_.state.upper_bound));
    if (outcome == RangeSearch::Outcome::exhausted && search_.at + 1 < count(search_.given)) {
      search_.tree->enter(search_.given[++search_.at]);
      outcome = RangeSearch::Outcome::busy;
    }
    if (outcome == RangeSearch::Outcome::busy) return {Kind::pause};
    if (!search_.batch.empty()) return pass_on();
    if (!tops_) {
      send(next_, Back{search_.state});
      return {};
    }
    mailbox_.bound(search_.state.upper_bound);
    return on(End{self_}, self_);
  }

  Demand complete() {
    if (search_.batch.empty()) search_.origins.clear();
    search_.origins.push_back({search_.at, original_values(block_, search_.evaluator,
                                                           [&](int node) { return search_.tree->value_of(node); })});
    if (!leads_) {
      search_.batch.push_back(search_.tree->position(search_.state.upper_bound));
      return search_.batch.size() < search_.batch_size ? Demand{Kind::pause} : pass_on();
    }
    search_.state.upper_bound = search_.tree->position(search_.state.upper_bound).bound.plain;
    mailbox_.announce(++solutions_, search_.state.upper_bound);
    on_late(Keep{solutions_, 0});
    return cutoff_ < kForbidden ? Demand{Kind::pause} : on(End{self_}, self_);
  }

  Demand pass_on() {
    send(previous_, Ahead{std::exchange(search_.batch, {}), search_.state});
    search_.batch_size = std::min(2 * search_.batch_size, kLargestBatch);
    return {};
  }

  AgentId self_;
  AgentId next_;
  AgentId previous_;
  bool leads_;
  bool tops_;  // it is the last of the ring, and the first of the search
  const AgentBlock& block_;
  Search& search_;
  Cost cutoff_;
  double overtime_;  // the most time, over the usual
  bool begun_ = false;
  bool ended_ = false;
  SolutionId solutions_ = 0;
};

using SumSearchPlan = PlanOf<SumSearchAgent, SweepPlan>;

std::unique_ptr<Plan> plan(const PlanInput& input) {
  return std::make_unique<SumSearchPlan>(SweepPlan::of(input, false));
}

}  // namespace
}  // namespace sum_search

extern const AlgorithmKind kSumSearch{.name = "sum_search",
                                      .proves = true,
                                      .accepts_inexact_rows = true,
                                      .parameters = {},
                                      .plan = sum_search::plan,
                                      .decode_plan = sum_search::SumSearchPlan::decode,
                                      .in_blocks = true,
                                      .internal = true,
                                      .on_sums = true};

}  // namespace mva::core
