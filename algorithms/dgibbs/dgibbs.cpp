// Distributed Gibbs (Nguyen, Yeoh and Lau 2013) over agents, annealed.
//
// In each iteration agents sample from the root of a pseudo-tree down, so branches sample at once, and what their moves
// changed is added up on the way back. An agent moves given its ancestors' new values and its descendants' old ones, so
// the changes of any set of agents that includes its ancestors add up exactly. BACKTRACK also carries the best such
// sum, which lets the root pick out the best assignment that any order of the moves passes through.
#include <algorithm>
#include <cmath>
#include <map>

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

struct Terminate {
  static constexpr auto kType = "TERMINATE";
};

using Messages = std::variant<Values, Backtrack, Best, Terminate>;
using Wire = Protocol<Messages>;
using Kind = Demand::Kind;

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

class DGibbsAgent : public Algorithm {
 public:
  DGibbsAgent(const PseudoTree& tree, const AgentSetup& setup)
      : own_(setup.subproblem),
        settings_(setup.settings),
        parent_(tree.parent[own_.agent]),
        children_(tree.children[own_.agent]),
        sampler_(setup, functions_below(tree, setup)),
        best_{0, setup.cutoff} {
    for (const CostTable& function : own_.shared) {
      for (const int other : function.scope) {
        if (other < own_.own_count) continue;
        number_of_[own_.public_ids[other]] = other;
        std::vector<int>& told = neighbours_[setup.skeleton.owner(own_.public_ids[other])];
        for (const int mine : function.scope) {
          if (mine < own_.own_count && std::find(told.begin(), told.end(), mine) == told.end()) told.push_back(mine);
        }
      }
    }
    for (const auto& neighbour : neighbours_)
      awaited_values_ += tree.position[neighbour.first] < tree.position[own_.agent] ? 1 : 0;
  }

  Demand start() override { return {parent_.valid() ? Kind::wait : Kind::nothing}; }

  Demand check(const Message& message) override {
    const Messages& body = Wire::open(message);
    if (const auto* values = std::get_if<Values>(&body)) {
      for (const Binding& binding : values->values) sampler_.values()[number_of_.at(binding.variable)] = binding.value;
      if (message.from == parent_) climate_ = {{}, values->temperature, values->spread};
      --awaited_values_;
    } else if (const auto* report = std::get_if<Backtrack>(&body)) {
      reports_[message.from] = *report;
    } else {
      from_parent_ = message;
    }
    return {from_parent_ || may_sample() || may_report() ? Kind::nothing : Kind::wait};
  }

  Demand act(Supply& supply, Mailbox& mailbox) override {
    if (const auto message = std::exchange(from_parent_, std::nullopt)) {
      wind_down(*message, mailbox);
      if (std::holds_alternative<Terminate>(Wire::open(*message))) terminate(mailbox);
      return {};
    }
    if (may_sample()) {
      state_ = State::sampling;
      previous_.assign(sampler_.values().begin(), sampler_.values().begin() + own_.interface_count);
      sampler_.begin_sweep(++iteration_ == 0, climate_.temperature, climate_.spread);
    } else if (state_ == State::sampling) {
      sampler_.step(supply.rows);
    }
    if (state_ == State::sampling) {
      if (const Demand rows = sampler_.next_rows(); rows.kind == Kind::rows) return rows;
      tell_neighbours(mailbox);
    }
    if (may_report()) report(mailbox);
    return {may_sample() ? Kind::pause : Kind::wait};
  }

  void wind_down(const Message& message, Mailbox& mailbox) override {
    if (const auto* best = std::get_if<Best>(&Wire::open(message))) keep_best(best->parent_moved, mailbox);
  }

 private:
  enum class State { idle, sampling, collecting, over };

  /// It has the new values of the neighbours above, and the last ones of those below.
  bool may_sample() const { return state_ == State::idle && awaited_values_ == 0; }
  bool may_report() const { return state_ == State::collecting && reports_.size() == children_.size(); }

  void tell_neighbours(Mailbox& mailbox) {
    state_ = State::collecting;
    awaited_values_ += count(neighbours_);
    for (const auto& [neighbour, variables] : neighbours_) {
      Values message = climate_;
      for (const int variable : variables)
        message.values.push_back({own_.public_ids[variable], sampler_.values()[variable]});
      mailbox.send(neighbour, Wire::wrap(std::move(message)));
    }
  }

  void report(Mailbox& mailbox) {
    Backtrack total{sampler_.change(), sampler_.change(), sampler_.spread_sum(), sampler_.spread_count()};
    for (const auto& [child, part] : std::exchange(reports_, {})) {
      total = {total.change + part.change, total.best_change + part.best_change, total.spread_sum + part.spread_sum,
               total.spread_count + part.spread_count};
    }
    moved_in_best_ = iteration_ == 0 || total.best_change < Score{};
    if (!moved_in_best_) total.best_change = {};
    state_ = State::idle;
    if (parent_.valid()) return mailbox.send(parent_, Wire::wrap(total));
    conclude_iteration(total, mailbox);
  }

  void conclude_iteration(const Backtrack& total, Mailbox& mailbox) {
    if (const Score seen = current_ + total.best_change; seen < best_) {
      best_ = seen;
      mailbox.announce(iteration_, seen.cost);
      keep_best(true, mailbox);
    }
    current_ += total.change;
    const bool counted = settings_.iterations > 0;
    if (children_.empty() || (counted && iteration_ >= settings_.iterations)) return terminate(mailbox);
    const double done =
        counted ? static_cast<double>(iteration_) / static_cast<double>(settings_.iterations) : mailbox.progress();
    const auto [start, end] = settings_.annealing;
    climate_.spread = total.spread_sum > 0 ? total.spread_sum / total.spread_count : 1;
    climate_.temperature = climate_.spread * start * std::pow(end / start, std::min(1.0, done / kAnnealedBy));
  }

  void keep_best(bool parent_moved, Mailbox& mailbox) {
    const bool moved = parent_moved && moved_in_best_;
    for (const AgentId child : children_) mailbox.send(child, Wire::wrap(Best{moved}));
    mailbox.keep(iteration_, moved ? sampler_.values() : previous_);
  }

  void terminate(Mailbox& mailbox) {
    state_ = State::over;
    for (const AgentId child : children_) mailbox.send(child, Wire::wrap(Terminate{}));
    mailbox.finish();
  }

  const Subproblem& own_;
  const AlgorithmSettings& settings_;
  AgentId parent_;
  const std::vector<AgentId>& children_;
  std::map<AgentId, std::vector<int>> neighbours_;  // and the variables that each is told of
  std::map<InterfaceId, int> number_of_;
  Sampler sampler_;

  State state_ = State::idle;
  std::int64_t iteration_ = -1;
  int awaited_values_ = 0;
  Values climate_;
  std::map<AgentId, Backtrack> reports_;  // ordered, so that sums of doubles do not depend on arrival
  std::optional<Message> from_parent_;
  std::vector<Value> previous_;
  bool moved_in_best_ = false;
  Score current_;  // these two at the root only
  Score best_;
};

using DGibbsPlan = PlanOf<PseudoTree, DGibbsAgent, Messages>;

std::unique_ptr<Plan> plan(const PlanInput& input) {
  return std::make_unique<DGibbsPlan>(depth_first_tree(input.skeleton, input.groups));
}

}  // namespace
}  // namespace dgibbs

extern const AlgorithmKind kDGibbs{"dgibbs", true, dgibbs::plan, dgibbs::DGibbsPlan::decode};

}  // namespace mva::core
