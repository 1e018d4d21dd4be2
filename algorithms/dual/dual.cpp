// A bound at any size. In each round every variable shifts costs between its functions (moves/ascent.hpp), and tells
// the functions' other agents. After an epoch of rounds, all have the same shifts, and the parts of the bound are added
// up.
#include <cmath>
#include <cstring>

#include "algorithms/common/sweeps/sweep_schedule.hpp"
#include "algorithms/common/sweeps/tree_reduction.hpp"
#include "algorithms/plan_of.hpp"
#include "moves/ascent.hpp"

namespace mva::core {
namespace dual {
namespace {

struct Shifts {
  static constexpr auto kType = "SHIFTS";
  std::vector<float> shifts;
  MVA_FIELDS(shifts)
};

struct PartialBound {
  static constexpr auto kType = "PART";
  moves::Fixed bound;
  MVA_FIELDS(bound)

  void merge(const PartialBound& other) { bound.merge(other.bound); }
};

struct Again {
  static constexpr auto kType = "AGAIN";
  int rounds = 0;  ///< 0 ends the stage
  float stride = 1;
  MVA_FIELDS(rounds, stride)
};

constexpr int kSettlingRounds = 2;  // at the end of an epoch; a long stride leaves the bound below what it has reached
constexpr int kFirstEpoch = 4;
constexpr int kLongestEpoch = 48;
constexpr float kFirstStride = 1.8F;
constexpr double kLastStart = 0.7;   // of the time, for an epoch
constexpr double kLeastGain = 1e-4;  // of the bound, in an epoch

/// It goes on from stage to stage.
struct AscentState {
  AscentState(const SweepPlan& sweep_plan, const AgentSetup& setup)
      : model(BlockModel::of(sweep_plan, setup)),
        ascent(model.network, std::ldexp(4.0F, sweep_plan.cost_bits), setup.resources) {
    const moves::FlatNetwork& network = model.network;
    const auto owner = [&](int variable) { return setup.skeleton.owner(model.ids[variable]); };
    std::vector<AgentId> others;
    for (int function = 0; function < count(network.functions); ++function) {
      others.clear();
      for (const int variable : network.scopes[function]) {
        if (variable >= network.own_count()) others.push_back(sweep_plan.representative_of[owner(variable)]);
      }
      sort_unique(others);
      for (int slot = network.scopes.start(function); slot < network.scopes.ends[function] && !others.empty(); ++slot) {
        const int variable = network.scopes.items[slot];
        const std::int64_t name = std::int64_t{model.scope_ids[function]} << 32 | model.ids[variable];
        const int step = sweep_plan.step_of[owner(variable)];
        if (variable >= network.own_count()) {
          schedule.hear(step, sweep_plan.representative_of[owner(variable)], name, slot);
          continue;
        }
        for (const AgentId other : others) schedule.send(step, other, name, slot);
      }
    }
    schedule.lay_out(sweep_plan, model);
  }

  const BlockModel& model;
  moves::Ascent ascent;
  SweepSchedule schedule;
  Again epoch{kFirstEpoch, kFirstStride};  // these two on the leader
  Cost bound = 0;
};

class DualAgent : public TreeReduction<DualAgent, Shifts, PartialBound, Again> {
 public:
  DualAgent(const SweepPlan& sweep_plan, const AgentSetup& setup)
      : TreeReduction(sweep_plan, setup),
        resources_(setup.resources),
        cutoff_(std::min(setup.cutoff, setup.skeleton.scale.limit)),
        state_(setup.memory.get<AscentState>(sweep_plan, setup)) {}

  Demand start() override {
    if (leads()) follow(state_.epoch);
    return {Demand::Kind::nothing};
  }

  Demand on(const Shifts& shifts, AgentId from) {
    cursor_.receive(from, shifts);
    return {Demand::Kind::nothing};
  }

  Demand on(const PartialBound& part, AgentId /*from*/) {
    gather(parts_, part);
    return {Demand::Kind::nothing};
  }

  Demand on(const Again& again, AgentId /*from*/) {
    follow(again);
    return {Demand::Kind::nothing};
  }

  bool admits(const Shifts& message, AgentId /*from*/) const {
    return std::ranges::all_of(message.shifts, [](float shift) { return std::abs(shift) < 1e30F; });
  }
  bool admits(const PartialBound& /*part*/, AgentId from) const { return is_child(from); }
  bool admits(const Again& again, AgentId from) const {
    return is_parent(from) && epoch_.rounds == 0 && again.rounds >= 0 && again.rounds <= kLongestEpoch &&
           again.stride >= 1 && again.stride <= kFirstStride;
  }

  Demand act(Supply& /*supply*/) override {
    if (epoch_.rounds == 0) return {};
    const bool moved = cursor_.advance(
        state_.schedule, [this](const SweepPhase& phase, int round) { work(phase, round); },
        [this](const SweepPhase& /*phase*/, const Route& route, const Shifts& message) { unpack(route, message); });
    if (!cursor_.is_done()) return {moved ? Demand::Kind::nothing : Demand::Kind::wait};
    epoch_.rounds = 0;
    gather(parts_, PartialBound{state_.ascent.bound(resources_.stop)});
    return {epoch_.rounds > 0 ? Demand::Kind::pause : Demand::Kind::wait};
  }

  /// A stride that gains nothing is halved towards 1, and at 1 that is the end.
  void decide(const PartialBound& all) {
    const Cost bound = all.bound.ceiling();
    mailbox_.bound(std::min(bound, cutoff_));
    Again& next = state_.epoch;
    if (static_cast<double>(bound - state_.bound) <= kLeastGain * static_cast<double>(bound)) {
      next = next.stride == 1 ? Again{} : Again{next.rounds, next.stride < 1.5F ? 1 : (1 + next.stride) / 2};
    } else {
      next.rounds = std::min(2 * next.rounds, kLongestEpoch);
    }
    state_.bound = std::max(state_.bound, bound);
    follow(bound >= cutoff_ || mailbox_.progress() >= kLastStart ? Again{} : next);
  }

 private:
  void follow(const Again& again) {
    pass_down(again);
    epoch_ = again;
    cursor_.begin(again.rounds);
    mailbox_.count_rounds_within(Shifts::kType, again.rounds);
    if (again.rounds == 0) mailbox_.finish();
  }

  void work(const SweepPhase& phase, int round) {
    const float stride = round + kSettlingRounds < epoch_.rounds ? epoch_.stride : 1;
    resources_.threads.for_each(phase.cuts.size() - 1, true, [&](std::size_t stretch) {
      state_.ascent.sweep(phase.cuts[stretch], phase.cuts[stretch + 1], stride, resources_.stop);
    });
    for (const Route& route : phase.routes) {
      Shifts message;
      for (const int slot : route.items) {
        const std::span<const float> shifts = state_.ascent.shifts(slot);
        message.shifts.insert(message.shifts.end(), shifts.begin(), shifts.end());
      }
      send(route.peer, std::move(message));
    }
  }

  void unpack(const Route& route, const Shifts& message) {
    std::span<const float> left = message.shifts;
    for (const int slot : route.items) {
      const std::span<float> shifts = state_.ascent.shifts(slot);
      if (left.size() < shifts.size()) wire::damaged("it has too few shifts");
      std::copy_n(left.begin(), shifts.size(), shifts.begin());
      left = left.subspan(shifts.size());
    }
  }

  Resources& resources_;
  Cost cutoff_;
  AscentState& state_;
  Again epoch_;
  SweepCursor<Shifts> cursor_;
  Gathering<PartialBound> parts_;
};

using DualPlan = PlanOf<DualAgent, SweepPlan>;

std::unique_ptr<Plan> plan(const PlanInput& input) {
  return std::make_unique<DualPlan>(SweepPlan::of(input, false));
}

}  // namespace
}  // namespace dual

extern const AlgorithmKind kDual{.name = "dual",
                                 .proves = false,
                                 .accepts_inexact_rows = true,
                                 .parameters = {},
                                 .plan = dual::plan,
                                 .decode_plan = dual::DualPlan::decode,
                                 .in_blocks = true,
                                 .internal = true};

}  // namespace mva::core
