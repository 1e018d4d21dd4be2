// A bound at any size. In each round every variable shifts costs between its functions (moves/ascent.hpp), and tells
// the functions' other agents. After a spell of rounds, all have the same shifts, and the parts of the bound are added
// up.
#include <cmath>
#include <cstring>

#include "algorithms/common/cohorts/council.hpp"
#include "algorithms/common/cohorts/itinerary.hpp"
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

struct Part {
  static constexpr auto kType = "PART";
  moves::Fixed bound;
  MVA_FIELDS(bound)

  void merge(const Part& other) { bound.merge(other.bound); }
};

struct Again {
  static constexpr auto kType = "AGAIN";
  int rounds = 0;  ///< 0 ends the stage
  float stride = 1;
  MVA_FIELDS(rounds, stride)
};

constexpr int kSettlingRounds = 2;  // at the end of a spell; a long stride leaves the bound below what it has reached
constexpr int kFirstSpell = 4;
constexpr int kLongestSpell = 48;
constexpr float kFirstStride = 1.8F;
constexpr double kLastStart = 0.7;   // of the time, for a spell
constexpr double kLeastGain = 1e-4;  // of the bound, in a spell

/// It goes on from stage to stage.
struct Progress {
  Progress(const Roster& roster, const AgentSetup& setup)
      : ground(Ground::of(roster, setup)), ascent(ground.patch, std::ldexp(4.0F, roster.cost_bits), setup.resources) {
    const moves::Patch& patch = ground.patch;
    const auto owner = [&](int variable) { return setup.skeleton.owner(ground.ids[variable]); };
    std::vector<AgentId> others;
    for (int function = 0; function < count(patch.functions); ++function) {
      others.clear();
      for (const int variable : patch.scopes[function]) {
        if (variable >= patch.own_count()) others.push_back(roster.speaker_of[owner(variable)]);
      }
      sort_unique(others);
      for (int slot = patch.scopes.start(function); slot < patch.scopes.ends[function] && !others.empty(); ++slot) {
        const int variable = patch.scopes.items[slot];
        const std::int64_t name = std::int64_t{ground.scope_ids[function]} << 32 | ground.ids[variable];
        const int step = roster.step_of[owner(variable)];
        if (variable >= patch.own_count()) {
          itinerary.hear(step, roster.speaker_of[owner(variable)], name, slot);
          continue;
        }
        for (const AgentId other : others) itinerary.send(step, other, name, slot);
      }
    }
    itinerary.lay_out(roster, ground);
  }

  const Ground& ground;
  moves::Ascent ascent;
  Itinerary itinerary;
  Again spell{kFirstSpell, kFirstStride};  // these two on the leader
  Cost bound = 0;
};

class DualAgent : public Council<DualAgent, Shifts, Part, Again> {
 public:
  DualAgent(const Roster& roster, const AgentSetup& setup)
      : Council(roster, setup),
        resources_(setup.resources),
        cutoff_(std::min(setup.cutoff, setup.skeleton.scale.limit)),
        progress_(setup.cohort->kept<Progress>("ascent", [&] { return std::make_shared<Progress>(roster, setup); })) {}

  Demand start() override {
    if (leads()) follow(progress_.spell);
    return {Demand::Kind::nothing};
  }

  Demand on(const Shifts& shifts, AgentId from) {
    traveller_.receive(from, shifts);
    return {Demand::Kind::nothing};
  }

  Demand on(const Part& part, AgentId /*from*/) {
    gather(parts_, part);
    return {Demand::Kind::nothing};
  }

  Demand on(const Again& again, AgentId /*from*/) {
    follow(again);
    return {Demand::Kind::nothing};
  }

  Demand act(Supply& /*supply*/) override {
    if (spell_.rounds == 0) return {};
    const bool moved = traveller_.advance(
        progress_.itinerary, [this](const Leg& leg, int round) { work(leg, round); },
        [this](const Leg& /*leg*/, const Route& route, const Shifts& message) { unpack(route, message); });
    if (!traveller_.has_arrived()) return {moved ? Demand::Kind::nothing : Demand::Kind::wait};
    spell_.rounds = 0;
    gather(parts_, Part{progress_.ascent.bound(resources_.stop)});
    return {spell_.rounds > 0 ? Demand::Kind::pause : Demand::Kind::wait};
  }

  /// A stride that gains nothing is halved towards 1, and at 1 that is the end.
  void decide(const Part& all) {
    const Cost bound = all.bound.ceiling();
    mailbox_.bound(std::min(bound, cutoff_));
    Again& next = progress_.spell;
    if (static_cast<double>(bound - progress_.bound) <= kLeastGain * static_cast<double>(bound)) {
      next = next.stride == 1 ? Again{} : Again{next.rounds, next.stride < 1.5F ? 1 : (1 + next.stride) / 2};
    } else {
      next.rounds = std::min(2 * next.rounds, kLongestSpell);
    }
    progress_.bound = std::max(progress_.bound, bound);
    follow(bound >= cutoff_ || mailbox_.progress() >= kLastStart ? Again{} : next);
  }

 private:
  void follow(const Again& again) {
    pass_down(again);
    spell_ = again;
    traveller_.set_out(again.rounds);
    mailbox_.count_rounds_within(Shifts::kType, again.rounds);
    if (again.rounds == 0) mailbox_.finish();
  }

  void work(const Leg& leg, int round) {
    const float stride = round + kSettlingRounds < spell_.rounds ? spell_.stride : 1;
    resources_.threads.for_each(leg.cuts.size() - 1, true, [&](std::size_t stretch) {
      progress_.ascent.sweep(leg.cuts[stretch], leg.cuts[stretch + 1], stride, resources_.stop);
    });
    for (const Route& route : leg.routes) {
      Shifts message;
      for (const int slot : route.items) {
        const std::span<const float> shifts = progress_.ascent.shifts(slot);
        message.shifts.insert(message.shifts.end(), shifts.begin(), shifts.end());
      }
      send(route.peer, std::move(message));
    }
  }

  void unpack(const Route& route, const Shifts& message) {
    std::span<const float> left = message.shifts;
    for (const int slot : route.items) {
      const std::span<float> shifts = progress_.ascent.shifts(slot);
      if (left.size() < shifts.size()) wire::damaged("it has too few shifts");
      std::copy_n(left.begin(), shifts.size(), shifts.begin());
      left = left.subspan(shifts.size());
    }
  }

  Resources& resources_;
  Cost cutoff_;
  Progress& progress_;
  Again spell_;
  Traveller<Shifts> traveller_;
  Gathering<Part> parts_;
};

using DualPlan = PlanOf<DualAgent, Roster>;

std::unique_ptr<Plan> plan(const PlanInput& input) {
  return std::make_unique<DualPlan>(Roster::of(input, false));
}

}  // namespace
}  // namespace dual

extern const AlgorithmKind kDual{.name = "dual",
                                 .proves = false,
                                 .accepts_inexact_rows = true,
                                 .parameters = {},
                                 .plan = dual::plan,
                                 .decode_plan = dual::DualPlan::decode,
                                 .in_cohorts = true,
                                 .internal = true};

}  // namespace mva::core
