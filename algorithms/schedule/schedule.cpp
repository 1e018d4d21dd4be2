// Solves a problem whose clauses and resources are as they were written.
//
// A TURN goes round a group's blocks, and each anneals its own variables for one sweep. It carries the values and
// totals that several blocks read, and the cost of it all. A block that may see the whole group runs a portfolio
// instead.
#include "algorithms/common/block_sums.hpp"
#include "algorithms/common/sweeps/sweep_plan.hpp"
#include "algorithms/plan_of.hpp"
#include "algorithms/schedule/local_bounds.hpp"
#include "algorithms/schedule/plugged_rules.hpp"
#include "local_solvers/plugged.hpp"
#include "schedule/annealer.hpp"
#include "schedule/pool.hpp"

namespace mva::core {
namespace schedule {
namespace {

using Kind = Demand::Kind;

struct Turn {
  static constexpr auto kType = "TURN";
  static constexpr bool kSigned = true;
  enum class Task : std::uint8_t { open, construct, sweep };
  Task task = Task::open;
  SharedTotals shared;
  Score score;
  Cost to_beat = 0;
  Cost bound = 0;  ///< of the blocks so far in this lap
  SolutionId solution = 0;
  Heat heat;
  bool forgets = false;  ///< the penalties
  Spread spread;
  MVA_FIELDS(task, shared, score, to_beat, bound, solution, heat, forgets, spread)
};
/// It goes ahead of the turn, so each block still has the solution's values.
struct Keep {
  static constexpr auto kType = "KEEP";
  SolutionId solution = 0;
  AgentId finder;
  MVA_FIELDS(solution, finder)
};
struct End {
  static constexpr auto kType = "END";
};

std::vector<const SumShare*> rule_shares(const AgentSetup& setup) {
  std::vector<const SumShare*> shares;
  for (const AgentBlock::Member& member : setup.block->members)
    shares.push_back(&member.part->with_rules(setup.skeleton));
  return shares;
}

/// What a block keeps from stage to stage. The turn rests with the leader.
struct Memory {
  explicit Memory(const AgentSetup& setup) : shares(rule_shares(setup)), network(shares) {}

  std::vector<const SumShare*> shares;
  Network network;
  std::optional<Pool> pool;
  std::optional<Annealer> annealer;
  std::optional<LocalBounds> bounds;
  std::optional<Turn> turn;
  std::optional<Coolings> coolings;
  Stopwatch since_response;
  bool has_answer = false;  // of a lone agent's own solver
};

struct Layout {
  SweepPlan ring;
  bool pooled = false;
  MVA_FIELDS(ring, pooled)
};

class ScheduleAgent : public Protocol<ScheduleAgent, Turn, Keep, End> {
 public:
  ScheduleAgent(const Layout& layout, const AgentSetup& setup)
      : Protocol(setup.mailbox),
        self_(setup.subproblem.agent),
        next_(layout.ring.next[self_]),
        leads_(!layout.ring.parent[self_].valid()),
        last_(!layout.ring.parent[next_].valid()),
        block_(*setup.block),
        memory_(setup.memory.get<Memory>(setup)),
        to_beat_(std::min(setup.cutoff, setup.skeleton.scale.limit)),
        lower_bound_(setup.lower_bound),
        stop_(setup.resources.stop) {
    const Network& network = memory_.network;
    if (next_ != self_ || (!layout.pooled && block_.members.size() > 1)) {
      if (memory_.annealer) return;
      memory_.annealer.emplace(network, setup.key);
      memory_.bounds.emplace(memory_.shares, setup.resources.stop, setup.resources.memory.available(), setup.key);
      return;
    }
    if (!memory_.pool)
      memory_.pool.emplace(network, to_beat_, setup.resources.stop, setup.resources.memory.available(), setup.key);
    memory_.pool->incumbent.lower_cutoff(to_beat_);
    if (setup.earlier.empty()) return;
    const std::vector<int> firsts = firsts_of(block_);
    std::vector<Value> values;
    for (const Evaluator::Node& node : network.evaluator.nodes())
      values.push_back(node.member < 0 ? 0 : setup.earlier[firsts[node.member] + node.shared->own]);
    memory_.pool->incumbent.offer(values);
  }

  Demand start() override {
    if (!leads_ || memory_.pool) return {leads_ ? Kind::pause : Kind::wait};
    // A stage that was cut short has lost its turn, so all begin again.
    turn_ = std::exchange(memory_.turn, {}).value_or(Turn());
    turn_.to_beat = to_beat_;
    turn_.solution = 0;
    return {Kind::pause};
  }

  Demand on(const Turn& turn, AgentId /*from*/) {
    turn_ = turn;
    return leads_ ? end_lap() : Demand{Kind::nothing};
  }
  Demand on(const Keep& keep, AgentId /*from*/) {
    on_late(keep);
    return {};
  }
  Demand on(const End& end, AgentId /*from*/) {
    if (!last_) send(next_, end);
    mailbox_.finish();
    return {};
  }
  bool admits(const Turn& turn, AgentId /*from*/) const {
    return turn.task <= Turn::Task::sweep && (!leads_ || turn.task == Turn::Task::open || memory_.coolings) &&
           is_cost(turn.to_beat) && is_cost(turn.bound) && turn.solution >= 0;
  }
  void on_late(const Keep& keep) {
    keep_values(keep.solution, memory_.annealer->assignment.values());
    if (next_ != keep.finder) send(next_, keep);
  }

  Demand act(Supply& /*supply*/) override {
    if (memory_.pool) return step_pool();
    take_turn();
    if (next_ == self_) return end_lap();
    send(next_, std::move(turn_));
    return {};
  }

 private:
  void keep_values(SolutionId solution, std::span<const Value> values) {
    mailbox_.keep(solution, original_values(block_, memory_.network.evaluator, [&](int node) { return values[node]; }));
  }

  /// By node.
  std::optional<std::vector<Value>> response_of(int member, const Assignment& now,
                                                const std::function<bool()>& should_stop) const {
    const AgentBlock::Member& own = block_.members[member];
    const auto answer =
        best_response(*own.rule_solver, own.solver_name, *memory_.shares[member], now.evaluator, should_stop);
    std::vector<Value> values = now.values();
    for (int v = 0; answer && v < count(values); ++v) {
      const Evaluator::Node& node = now.evaluator.nodes()[v];
      if (node.member == member) values[v] = answer->at(node.shared->own);
    }
    return answer ? std::optional(std::move(values)) : std::nullopt;
  }

  /// An agent without neighbours is one row for its own solver. Returns a bound.
  Cost ask_for_all() {
    Incumbent& incumbent = memory_.pool->incumbent;
    const auto values = response_of(0, Assignment(memory_.network), [&] { return stop_.requested(); });
    const Cost cost = values ? incumbent.offer(*values) : kForbidden;
    if (stop_.requested() || !block_.members[0].rule_solver->exact()) return 0;
    const bool beaten = incumbent.has_solution() && incumbent.offer(std::vector(incumbent.values())) < cost;
    if (beaten || (values && cost >= kForbidden))
      refuse_as_inexact(block_.members[0].solver_name, cost < kForbidden || !values);
    return cost;
  }

  /// The user's own solvers get as much time as the cooling before them, and their answers are only moves.
  void take_responses(Assignment& assignment) {
    constexpr double kLeastSeconds = 0.2;
    const double seconds = std::max(memory_.since_response.seconds(), kLeastSeconds);
    for (int member = 0; member < count(block_.members); ++member) {
      if (!block_.members[member].rule_solver) continue;
      const Stopwatch watch;
      if (const auto values =
              response_of(member, assignment, [&] { return stop_.requested() || watch.seconds() > seconds; }))
        assignment.set_all(*values);
    }
    memory_.since_response.lap();
  }

  Demand step_pool() {
    Pool& pool = *memory_.pool;
    const bool asks =
        block_.members.size() == 1 && block_.members[0].rule_solver && !std::exchange(memory_.has_answer, true);
    const Cost bound = asks ? ask_for_all() : (pool.step(), pool.bound());
    if (pool.incumbent.cost() < to_beat_ && pool.incumbent.has_solution()) {
      keep_values(++turn_.solution, pool.incumbent.values());
      mailbox_.announce(turn_.solution, to_beat_ = pool.incumbent.cost());
    }
    if (bound > lower_bound_) mailbox_.bound(lower_bound_ = std::min(bound, to_beat_));
    return lower_bound_ >= to_beat_ || mailbox_.progress() >= 1 ? on(End(), self_) : Demand{Kind::pause};
  }

  void take_turn() {
    Annealer& annealer = *memory_.annealer;
    Assignment& assignment = annealer.assignment;
    if (turn_.task == Turn::Task::open) {
      turn_.spread.add(annealer.spread());
      turn_.score += annealer.start_again();
      return;
    }
    assignment.load(turn_.shared);
    if (turn_.task == Turn::Task::construct) annealer.construct(turn_.heat);
    if (turn_.forgets) take_responses(assignment), annealer.forget_penalties();
    std::optional<std::vector<Value>> best;
    annealer.sweep(turn_.heat, turn_.score, turn_.to_beat, [&] { best = assignment.values(); });
    assignment.evaluator.store(turn_.shared);
    turn_.bound = add(turn_.bound, memory_.bounds->improve());
    mailbox_.count_rounds_within(Turn::kType, 1);
    if (!best) return;
    keep_values(++turn_.solution, *best);
    mailbox_.announce(turn_.solution, turn_.to_beat);
    if (next_ != self_) send(next_, Keep{turn_.solution, self_});
  }

  Demand end_lap() {
    std::optional<Coolings>& coolings = memory_.coolings;
    const double progress = mailbox_.progress();
    mailbox_.count_rounds(++laps_);
    if (turn_.task == Turn::Task::open) {
      coolings.emplace(turn_.spread);
      turn_.task = Turn::Task::construct;
    } else {
      coolings->advance(turn_.score, 0.9 * static_cast<double>(laps_) * (1 - progress) / std::max(progress, 1e-9));
      turn_.task = Turn::Task::sweep;
    }
    if (const Cost bound = std::exchange(turn_.bound, 0); bound > lower_bound_)
      mailbox_.bound(lower_bound_ = std::min(bound, turn_.to_beat));
    turn_.heat = coolings->heat();
    turn_.forgets = coolings->begins();
    if (turn_.to_beat > lower_bound_ && (progress < 1 || turn_.task == Turn::Task::construct)) return {Kind::pause};
    memory_.turn = std::move(turn_);
    return on(End(), self_);
  }

  AgentId self_;
  AgentId next_;
  bool leads_;
  bool last_;  // of the ring
  const AgentBlock& block_;
  Memory& memory_;
  Cost to_beat_;
  Cost lower_bound_;
  const Stop& stop_;
  Turn turn_;
  std::int64_t laps_ = 0;
};

using SchedulePlan = PlanOf<ScheduleAgent, Layout>;

constexpr AlgorithmKind kind(std::string_view name, std::unique_ptr<Plan> (*plan)(const PlanInput&)) {
  return {.name = name,
          .proves = true,
          .accepts_inexact_rows = true,
          .parameters = {},
          .plan = plan,
          .decode_plan = SchedulePlan::decode,
          .in_blocks = true,
          .internal = true,
          .on_sums = true,
          .unpresolved = true};
}

template <bool kPooled>
std::unique_ptr<Plan> plan(const PlanInput& input) {
  return std::make_unique<SchedulePlan>(Layout{SweepPlan::of(input, false), kPooled});
}

}  // namespace
}  // namespace schedule

extern const AlgorithmKind kSchedule = schedule::kind("schedule", schedule::plan<false>);
extern const AlgorithmKind kPooledSchedule = schedule::kind("pooled_schedule", schedule::plan<true>);

}  // namespace mva::core
