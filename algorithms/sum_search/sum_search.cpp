// Branch and bound on a problem with sums, as it was read: there are no auxiliary variables.
//
// First a LEDGER goes round a group's blocks to tune the relaxation. Then they search in the reverse order, as in
// SyncBB: AHEAD passes a batch of positions on, and BACK asks for more. The leader comes last, and so finds the
// solutions.
#include <cmath>

#include "algorithms/common/block_sums.hpp"
#include "algorithms/common/rings.hpp"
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

class SumSearchAgent : public Protocol<SumSearchAgent, Tuning, Ahead, Back, Keep, End> {
 public:
  SumSearchAgent(const Rings& rings, const AgentSetup& setup)
      : Protocol(setup.mailbox),
        self_(setup.subproblem.agent),
        next_(rings.next[self_]),
        previous_(rings.previous[self_]),
        leads_(rings.leader[self_] == self_),
        tops_(rings.leader[self_] == next_),
        block_(*setup.block),
        evaluator_(shares_of(block_)),
        relaxation_(evaluator_),
        cutoff_(setup.cutoff),
        overtime_(setup.seconds.value_or(1) / setup.patience.value_or(1)),
        state_{setup.cutoff} {}

  Demand start() override { return {leads_ ? Kind::nothing : Kind::wait}; }

  Demand on(const Tuning& tuning, AgentId /*from*/) {
    tuning_ = tuning;
    return {Kind::nothing};
  }
  Demand on(const Ahead& ahead, AgentId /*from*/) {
    begin(ahead.positions);
    state_ = ahead.state;
    return {Kind::nothing};
  }
  Demand on(const Back& back, AgentId /*from*/) {
    state_ = back.state;
    return {Kind::nothing};
  }
  Demand on(const Keep& keep, AgentId /*from*/) {
    on_late(keep);
    return {};
  }
  Demand on(const End& end, AgentId /*from*/) {
    if (next_ != end.first) send(next_, end);
    mailbox_.finish();
    return {};
  }

  Demand act(Supply& /*supply*/) override { return range_search_ ? search() : tune(); }

  void on_late(const Keep& keep) {
    const Origin& origin = origins_.at(keep.position);
    mailbox_.keep_original(keep.solution, origin.values);
    if (!tops_) send(next_, Keep{keep.solution, origin.given});
  }

 private:
  /// How a position that it passes on came about.
  struct Origin {
    int given;
    std::vector<Value> values;
  };

  void begin(std::vector<Position> positions) {
    given_ = std::move(positions);
    at_ = 0;
    range_search_->enter(given_[0]);
  }

  Demand tune() {
    using enum Tuning::Task;
    const double cap = static_cast<double>(cutoff_) + 1;
    if (leads_ && std::exchange(begun_, true)) plan_round();
    if (tuning_.task == open) relaxation_.open_multipliers(tuning_.duals);
    if (tuning_.task == smooth) relaxation_.smooth(tuning_.duals, tuning_.round, tuning_.temperature, cap);
    if (tuning_.task == orient) relaxation_.orient(tuning_.duals, tuning_.round, cap);
    if (tuning_.task == add_up) {
      relaxation_.load(tuning_.duals);
      range_search_ = std::make_unique<RangeSearch>(relaxation_, tuning_.root);
    }
    if (tops_ && range_search_) {
      mailbox_.bound(std::min(tuning_.root.lower_bound(), cutoff_));
      begin({tuning_.root});
    }
    if (tops_ && (leads_ || range_search_)) return {Kind::pause};
    send(next_, tuning_);
    return {};
  }

  void plan_round() {
    using enum Tuning::Task;
    const double done =
        std::max(static_cast<double>(++tuning_.round) / kMostRounds, overtime_ * mailbox_.progress() / kTuningShare);
    tuning_.temperature = kHot * (static_cast<double>(cutoff_) + 1) * std::pow(kCooling, done);
    // Without a solution, nothing says how large the costs are that matter. So it only looks for one.
    tuning_.task = tuning_.task == orient || cutoff_ >= kForbidden ? add_up : done < 1 ? smooth : orient;
  }

  Demand search() {
    const double time = overtime_ * mailbox_.progress();
    const int open = state_.fewest_open;
    if (mailbox_.progress() >= 1 || (time >= 1 && open > kNearEnd) ||
        (time >= kJudgedAt && open > kHopeless && open < INT32_MAX))
      return on(End{self_}, self_);
    RangeSearch::Outcome outcome = range_search_->advance(state_.upper_bound);
    if (outcome == RangeSearch::Outcome::complete) return complete();
    state_.fewest_open = std::min(open, range_search_->open_levels(state_.upper_bound));
    if (outcome == RangeSearch::Outcome::exhausted && at_ + 1 < count(given_)) {
      range_search_->enter(given_[++at_]);
      outcome = RangeSearch::Outcome::busy;
    }
    if (outcome == RangeSearch::Outcome::busy) return {Kind::pause};
    if (!batch_.empty()) return pass_on();
    if (!tops_) {
      send(next_, Back{state_});
      return {};
    }
    mailbox_.bound(state_.upper_bound);
    return on(End{self_}, self_);
  }

  Demand complete() {
    if (batch_.empty()) origins_.clear();
    origins_.push_back(
        {at_, original_values(block_, evaluator_, [&](int node) { return range_search_->value_of(node); })});
    if (!leads_) {
      batch_.push_back(range_search_->position(state_.upper_bound));
      return batch_.size() < batch_size_ ? Demand{Kind::pause} : pass_on();
    }
    state_.upper_bound = range_search_->position(state_.upper_bound).bound.plain;
    mailbox_.announce(++solutions_, state_.upper_bound);
    on_late(Keep{solutions_, 0});
    return cutoff_ < kForbidden ? Demand{Kind::pause} : on(End{self_}, self_);
  }

  Demand pass_on() {
    send(previous_, Ahead{std::exchange(batch_, {}), state_});
    batch_size_ = std::min(2 * batch_size_, kLargestBatch);
    return {};
  }

  AgentId self_;
  AgentId next_;
  AgentId previous_;
  bool leads_;
  bool tops_;  // it is the last of the ring, and the first of the search
  const AgentBlock& block_;
  Evaluator evaluator_;
  Relaxation relaxation_;
  Cost cutoff_;
  double overtime_;  // the most time, over the usual
  Tuning tuning_;
  bool begun_ = false;
  std::unique_ptr<RangeSearch> range_search_;
  std::vector<Position> given_;
  int at_ = 0;  // of those
  std::vector<Position> batch_;
  std::size_t batch_size_ = 1;
  std::vector<Origin> origins_;  // of the batch, until the next begins
  SearchState state_;
  SolutionId solutions_ = 0;
};

using SumSearchPlan = PlanOf<SumSearchAgent, Rings>;

std::unique_ptr<Plan> plan(const PlanInput& input) {
  return std::make_unique<SumSearchPlan>(Rings::of(input));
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
                                      .internal = true};

}  // namespace mva::core
