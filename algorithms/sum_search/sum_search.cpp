// Branch and bound on a problem with sums, as it was read: there are no helper variables.
//
// First a LEDGER goes round a group's cohorts to tune the relaxation. Then they search in the reverse order, as in
// SyncBB: AHEAD passes a position on, and BACK asks for the next. The leader comes last, and so finds the solutions.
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
  int fewest_open = INT32_MAX;  ///< levels, since it began to time itself
  MVA_FIELDS(record, fewest_open)
};
struct Ahead {
  static constexpr auto kType = "AHEAD";
  Position position;
  Standing standing;
  MVA_FIELDS(position, standing)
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
  MVA_FIELDS(solution)
};
struct End {
  static constexpr auto kType = "END";
  AgentId first;
  MVA_FIELDS(first)
};

constexpr int kMostLaps = 1200;
constexpr double kTuningShare = 0.3;  // of the time
constexpr double kHot = 0.02;         // of the cost to beat
constexpr double kCooling = 2e-3;
// If at this share of the time it has not been down to so few levels with values left, it will not end.
constexpr double kJudgedAt = 0.4;
constexpr int kHopeless = 14;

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
        standing_{setup.cutoff} {}

  Demand start() override { return {leads_ ? Kind::nothing : Kind::wait}; }

  Demand on(const Tuning& tuning, AgentId /*from*/) {
    tuning_ = tuning;
    return {Kind::nothing};
  }
  Demand on(const Ahead& ahead, AgentId /*from*/) {
    descent_->enter(ahead.position);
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
    mailbox_.keep_unshrunk(keep.solution,
                           unshrunk_values(cohort_, reckoning_, [&](int node) { return descent_->value_of(node); }));
    if (!tops_) send(next_, keep);
  }

 private:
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
      descent_->enter(tuning_.root);
    }
    if (tops_ && (leads_ || descent_)) return {Kind::pause};
    send(next_, tuning_);
    return {};
  }

  void plan_lap() {
    using enum Tuning::Task;
    const double done = std::max(static_cast<double>(++tuning_.lap) / kMostLaps, mailbox_.progress() / kTuningShare);
    tuning_.temperature = kHot * (static_cast<double>(cutoff_) + 1) * std::pow(kCooling, done);
    // Without a solution, nothing says how large the costs are that matter.
    tuning_.task = tuning_.task == orient || cutoff_ >= kForbidden ? add_up : done < 1 ? smooth : orient;
  }

  Demand search() {
    const double time = mailbox_.progress();
    if (time >= 1 || (time >= kJudgedAt && standing_.fewest_open > kHopeless && standing_.fewest_open < INT32_MAX))
      return on(End{self_}, self_);
    const Descent::Outcome outcome = descent_->advance(standing_.record);
    if (outcome != Descent::Outcome::complete)
      standing_.fewest_open = std::min(standing_.fewest_open, descent_->open_levels());
    if (outcome == Descent::Outcome::busy) return {Kind::pause};
    if (outcome == Descent::Outcome::exhausted) {
      if (tops_) mailbox_.bound(standing_.record);
      if (tops_) return on(End{self_}, self_);
      send(next_, Back{standing_});
      return {};
    }
    if (!leads_) {
      send(previous_, Ahead{descent_->position(), standing_});
      return {};
    }
    standing_.record = descent_->position().bound.plain;
    mailbox_.announce(++solutions_, standing_.record);
    salvage(Keep{solutions_});
    return {Kind::pause};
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
  Tuning tuning_;
  bool begun_ = false;
  std::unique_ptr<Descent> descent_;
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
