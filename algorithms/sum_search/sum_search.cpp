// Branch and bound on a problem with sums, as it was read: there are no helper variables.
//
// First a LEDGER goes round a group's cohorts to tune the relaxation. Then they search in the reverse order, as in
// SyncBB: AHEAD passes a batch of positions on, and BACK asks for more. The leader comes last, and so finds the
// solutions.
#include <cmath>

#include "algorithms/common/rings.hpp"
#include "algorithms/common/sum_cohort.hpp"
#include "algorithms/plan_of.hpp"
#include "algorithms/sum_search/descent.hpp"

namespace mva::core {
namespace sum_search {
namespace {

using Kind = Demand::Kind;

struct Tuning {
  static constexpr auto kType = "LEDGER";
  enum class Task : std::uint8_t { open, smooth, orient, add_up };
  Task task = Task::open;
  int lap = 0;
  double temperature = 0;
  Ledger ledger;
  Position root;
  MVA_FIELDS(task, lap, temperature, ledger, root)
};

/// How the search stands.
struct Standing {
  Cost record = 0;
  int fewest_open = INT32_MAX;
  MVA_FIELDS(record, fewest_open)
};
struct Ahead {
  static constexpr auto kType = "AHEAD";
  std::vector<Position> positions;
  Standing standing;
  MVA_FIELDS(positions, standing)
};
struct Back {
  static constexpr auto kType = "BACK";
  Standing standing;
  MVA_FIELDS(standing)
};
/// It goes the way of BACK, and before it, so each cohort still has the solution's values.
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
constexpr int kMostLaps = 1200;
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
        cohort_(*setup.cohort),
        reckoning_(shares_of(cohort_)),
        relaxation_(reckoning_),
        cutoff_(setup.cutoff),
        overtime_(setup.seconds.value_or(1) / setup.patience.value_or(1)),
        standing_{setup.cutoff} {}

  Demand start() override { return {leads_ ? Kind::nothing : Kind::wait}; }

  Demand on(const Tuning& tuning, AgentId /*from*/) {
    tuning_ = tuning;
    return {Kind::nothing};
  }
  Demand on(const Ahead& ahead, AgentId /*from*/) {
    begin(ahead.positions);
    standing_ = ahead.standing;
    return {Kind::nothing};
  }
  Demand on(const Back& back, AgentId /*from*/) {
    standing_ = back.standing;
    return {Kind::nothing};
  }
  Demand on(const Keep& keep, AgentId /*from*/) {
    salvage(keep);
    return {};
  }
  Demand on(const End& end, AgentId /*from*/) {
    if (next_ != end.first) send(next_, end);
    mailbox_.finish();
    return {};
  }

  Demand act(Supply& /*supply*/) override { return descent_ ? search() : tune(); }

  void salvage(const Keep& keep) {
    const Origin& origin = origins_.at(keep.position);
    mailbox_.keep_unshrunk(keep.solution, origin.values);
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
    descent_->enter(given_[0]);
  }

  Demand tune() {
    using enum Tuning::Task;
    const double cap = static_cast<double>(cutoff_) + 1;
    if (leads_ && std::exchange(begun_, true)) plan_lap();
    if (tuning_.task == open) relaxation_.open_accounts(tuning_.ledger);
    if (tuning_.task == smooth) relaxation_.smooth(tuning_.ledger, tuning_.lap, tuning_.temperature, cap);
    if (tuning_.task == orient) relaxation_.orient(tuning_.ledger, tuning_.lap, cap);
    if (tuning_.task == add_up) {
      relaxation_.load(tuning_.ledger);
      descent_ = std::make_unique<Descent>(relaxation_, tuning_.root);
    }
    if (tops_ && descent_) {
      mailbox_.bound(std::min(tuning_.root.floor(), cutoff_));
      begin({tuning_.root});
    }
    if (tops_ && (leads_ || descent_)) return {Kind::pause};
    send(next_, tuning_);
    return {};
  }

  void plan_lap() {
    using enum Tuning::Task;
    const double done =
        std::max(static_cast<double>(++tuning_.lap) / kMostLaps, overtime_ * mailbox_.progress() / kTuningShare);
    tuning_.temperature = kHot * (static_cast<double>(cutoff_) + 1) * std::pow(kCooling, done);
    // Without a solution, nothing says how large the costs are that matter. So it only looks for one.
    tuning_.task = tuning_.task == orient || cutoff_ >= kForbidden ? add_up : done < 1 ? smooth : orient;
  }

  Demand search() {
    const double time = overtime_ * mailbox_.progress();
    const int open = standing_.fewest_open;
    if (mailbox_.progress() >= 1 || (time >= 1 && open > kNearEnd) ||
        (time >= kJudgedAt && open > kHopeless && open < INT32_MAX))
      return on(End{self_}, self_);
    Descent::Outcome outcome = descent_->advance(standing_.record);
    if (outcome == Descent::Outcome::complete) return complete();
    standing_.fewest_open = std::min(open, descent_->open_levels(standing_.record));
    if (outcome == Descent::Outcome::exhausted && at_ + 1 < count(given_)) {
      descent_->enter(given_[++at_]);
      outcome = Descent::Outcome::busy;
    }
    if (outcome == Descent::Outcome::busy) return {Kind::pause};
    if (!batch_.empty()) return pass_on();
    if (!tops_) {
      send(next_, Back{standing_});
      return {};
    }
    mailbox_.bound(standing_.record);
    return on(End{self_}, self_);
  }

  Demand complete() {
    if (batch_.empty()) origins_.clear();
    origins_.push_back({at_, unshrunk_values(cohort_, reckoning_, [&](int node) { return descent_->value_of(node); })});
    if (!leads_) {
      batch_.push_back(descent_->position(standing_.record));
      return batch_.size() < batch_size_ ? Demand{Kind::pause} : pass_on();
    }
    standing_.record = descent_->position(standing_.record).bound.plain;
    mailbox_.announce(++solutions_, standing_.record);
    salvage(Keep{solutions_, 0});
    return cutoff_ < kForbidden ? Demand{Kind::pause} : on(End{self_}, self_);
  }

  Demand pass_on() {
    send(previous_, Ahead{std::exchange(batch_, {}), standing_});
    batch_size_ = std::min(2 * batch_size_, kLargestBatch);
    return {};
  }

  AgentId self_;
  AgentId next_;
  AgentId previous_;
  bool leads_;
  bool tops_;  // it is the last of the ring, and the first of the search
  const Cohort& cohort_;
  Reckoning reckoning_;
  Relaxation relaxation_;
  Cost cutoff_;
  double overtime_;  // the most time, over the usual
  Tuning tuning_;
  bool begun_ = false;
  std::unique_ptr<Descent> descent_;
  std::vector<Position> given_;
  int at_ = 0;  // of those
  std::vector<Position> batch_;
  std::size_t batch_size_ = 1;
  std::vector<Origin> origins_;  // of the batch, until the next begins
  Standing standing_;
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
                                      .in_cohorts = true,
                                      .internal = true};

}  // namespace mva::core
