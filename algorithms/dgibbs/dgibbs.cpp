// Distributed Gibbs (Nguyen, Yeoh and Lau 2013) over agents, annealed.
//
// In each iteration agents sample from the root of a pseudo-tree down, so branches sample at once, and what their moves
// changed is added up on the way back. An agent moves given its ancestors' new values and its descendants' old ones, so
// the changes of any set of agents that includes its ancestors add up exactly. BACKTRACK also carries the best such
// sum, which lets the root pick out the best assignment that any order of the moves passes through.
#include <algorithm>
#include <cmath>
#include <map>

#include "algorithms/common/neighbourhood.hpp"
#include "algorithms/common/orderings.hpp"
#include "algorithms/dgibbs/sampler.hpp"
#include "algorithms/plan_of.hpp"

namespace mva::core {
namespace dgibbs {
namespace {

struct Values {
  static constexpr auto kType = "VALUE";
  std::vector<Binding> values;
  double temperature = 0;
  double spread = 1;
  MVA_FIELDS(values, temperature, spread)
};

struct Backtrack {
  static constexpr auto kType = "BACKTRACK";
  Score change;
  Score best_change;
  double spread_sum = 0;
  int spread_count = 0;
  MVA_FIELDS(change, best_change, spread_sum, spread_count)
};

/// The last iteration passed through a new best assignment.
struct Best {
  static constexpr auto kType = "BEST";
  bool parent_moved = false;
  MVA_FIELDS(parent_moved)
};

/// Solutions are hard to come by; see Sampler. It is sent once more when there is one.
struct Rigour {
  static constexpr auto kType = "RIGOUR";
  bool strict = true;
  MVA_FIELDS(strict)
};

struct Terminate {
  static constexpr auto kType = "TERMINATE";
};

using Kind = Demand::Kind;

constexpr int kLenientIterations = 50;
constexpr double kAnnealedBy = 0.95;  // of the time: the rest is spent at the last temperature

std::vector<bool> functions_below(const PseudoTree& tree, const AgentSetup& setup) {
  const Subproblem& own = setup.subproblem;
  std::vector<bool> below;
  for (const CostTable& function : own.shared) {
    below.push_back(std::any_of(function.scope.begin(), function.scope.end(), [&](int v) {
      return tree.position[setup.skeleton.owner(own.public_ids[v])] > tree.position[own.agent];
    }));
  }
  return below;
}

class DGibbsAgent : public Protocol<DGibbsAgent, Values, Backtrack, Best, Rigour, Terminate> {
 public:
  DGibbsAgent(const PseudoTree& tree, const AgentSetup& setup)
      : Protocol(setup.mailbox),
        own_(setup.subproblem),
        iterations_(setup.iterations()),
        start_temperature_(setup.parameters[kStartTemperature]),
        end_temperature_(setup.parameters[kEndTemperature]),
        parent_(tree.parent[own_.agent]),
        children_(tree.children[own_.agent]),
        neighbours_(setup),
        sampler_(setup, functions_below(tree, setup)),
        best_{0, setup.cutoff} {
    for (const AgentId neighbour : neighbours_.agents())
      awaited_values_ += tree.position[neighbour] < tree.position[own_.agent] ? 1 : 0;
  }

  Demand start() override { return next(); }

  Demand on(const Values& message, AgentId from) {
    neighbours_.take(message.values, sampler_.values());
    if (from == parent_) climate_ = {{}, message.temperature, message.spread};
    --awaited_values_;
    return next();
  }

  Demand on(const Backtrack& report, AgentId from) {
    reports_[from] = report;
    return next();
  }

  Demand on(const Best& best, AgentId /*from*/) {
    keep_best(best.parent_moved);
    return {};
  }

  Demand on(const Rigour& rigour, AgentId /*from*/) {
    for (const AgentId child : children_) send(child, rigour);
    sampler_.toughen(rigour.strict);
    return {};
  }

  Demand on(const Terminate& /*message*/, AgentId /*from*/) {
    terminate();
    return {};
  }

  bool admits(const Values& message, AgentId /*from*/) const {
    return message.temperature >= 0 && message.spread >= 0 && std::isfinite(message.temperature + message.spread);
  }
  bool admits(const Backtrack& report, AgentId from) const {
    return std::ranges::count(children_, from) > 0 && report.spread_count >= (report.spread_sum > 0 ? 1 : 0) &&
           report.spread_count <= count(inspector_->skeleton().variables) && std::isfinite(report.spread_sum);
  }
  bool admits(const auto& /*order*/, AgentId from) const { return from == parent_; }

  void on_late(const Best& best) { keep_best(best.parent_moved); }

  Demand act(Supply& supply) override {
    if (may_sample()) {
      state_ = State::sampling;
      previous_.assign(sampler_.values().begin(), sampler_.values().begin() + own_.interface_count);
      sampler_.begin_sweep(++iteration_ == 0, climate_.temperature, climate_.spread);
    } else if (state_ == State::sampling) {
      sampler_.step(supply.rows);
    }
    if (state_ == State::sampling) {
      if (const Demand rows = sampler_.next_rows(); rows.kind == Kind::rows) return rows;
      tell_neighbours();
    }
    if (may_report()) report();
    return {may_sample() ? Kind::pause : Kind::wait};
  }

 private:
  enum class State { idle, sampling, collecting, over };

  /// It has the new values of the neighbours above, and the last ones of those below.
  bool may_sample() const { return state_ == State::idle && awaited_values_ == 0; }
  bool may_report() const { return state_ == State::collecting && reports_.size() == children_.size(); }

  Demand next() const { return {may_sample() || may_report() ? Kind::nothing : Kind::wait}; }

  void tell_neighbours() {
    state_ = State::collecting;
    awaited_values_ += count(neighbours_.agents());
    for (int n = 0; n < count(neighbours_.agents()); ++n) {
      send(neighbours_.agents()[n],
           Values{neighbours_.bindings_for(n, sampler_.values()), climate_.temperature, climate_.spread});
    }
  }

  void report() {
    Backtrack total{sampler_.change(), sampler_.change(), sampler_.spread_sum(), sampler_.spread_count()};
    for (const auto& [child, part] : std::exchange(reports_, {})) {
      total = {total.change + part.change, total.best_change + part.best_change, total.spread_sum + part.spread_sum,
               total.spread_count + part.spread_count};
    }
    moved_in_best_ = iteration_ == 0 || total.best_change < Score{};
    if (!moved_in_best_) total.best_change = {};
    state_ = State::idle;
    if (parent_.valid()) return send(parent_, total);
    conclude_iteration(total);
  }

  void conclude_iteration(const Backtrack& total) {
    mailbox_.count_rounds(iteration_);
    if (const Score seen = current_ + total.best_change; seen < best_) {
      best_ = seen;
      mailbox_.announce(iteration_, seen.cost);
      keep_best(true);
    }
    current_ += total.change;
    const bool counted = iterations_ > 0;
    if (children_.empty() || (counted && iteration_ >= iterations_)) return terminate();
    const bool strict = iteration_ >= kLenientIterations && best_.cost >= kForbidden;
    if (strict != sampler_.is_strict()) on(Rigour{strict}, own_.agent);
    const double done =
        counted ? static_cast<double>(iteration_) / static_cast<double>(iterations_) : mailbox_.progress();
    climate_.spread = total.spread_sum > 0 ? total.spread_sum / total.spread_count : 1;
    climate_.temperature = climate_.spread * start_temperature_ *
                           std::pow(end_temperature_ / start_temperature_, std::min(1.0, done / kAnnealedBy));
  }

  void keep_best(bool parent_moved) {
    const bool moved = parent_moved && moved_in_best_;
    for (const AgentId child : children_) send(child, Best{moved});
    mailbox_.keep(iteration_, moved ? sampler_.values() : previous_);
  }

  void terminate() {
    state_ = State::over;
    for (const AgentId child : children_) send(child, Terminate{});
    mailbox_.finish();
  }

  const Subproblem& own_;
  std::int64_t iterations_;
  double start_temperature_;
  double end_temperature_;
  AgentId parent_;
  const std::vector<AgentId>& children_;
  Neighbourhood neighbours_;
  Sampler sampler_;

  State state_ = State::idle;
  std::int64_t iteration_ = -1;
  int awaited_values_ = 0;
  Values climate_;
  std::map<AgentId, Backtrack> reports_;  // ordered, so that sums of doubles do not depend on arrival
  std::vector<Value> previous_;
  bool moved_in_best_ = false;
  Score current_;  // these two at the root only
  Score best_;
};

using DGibbsPlan = PlanOf<DGibbsAgent, PseudoTree>;
constexpr Parameter kParameters[]{kIterations, kStartTemperature, kEndTemperature};

std::unique_ptr<Plan> plan(const PlanInput& input) {
  return std::make_unique<DGibbsPlan>(depth_first_tree(input.skeleton, input.groups));
}

}  // namespace
}  // namespace dgibbs

extern const AlgorithmKind kDGibbs{.name = "dgibbs",
                                   .proves = false,
                                   .accepts_inexact_rows = true,
                                   .parameters = dgibbs::kParameters,
                                   .plan = dgibbs::plan,
                                   .decode_plan = dgibbs::DGibbsPlan::decode,
                                   .counts_checks = true};

}  // namespace mva::core
