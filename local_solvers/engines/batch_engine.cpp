// Search in batches within one agent. Rank 0 decides what comes next. While orders are compared, each rank builds the
// tables of another. The search is cut into shares at one depth, and after each step those that no rank has begun are
// dealt again. A share does not depend on the tables or the incumbent, so one that is done stays done while the order
// does.
#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "base/thresholds.hpp"
#include "local_solvers/engines/local_engine.hpp"
#include "search/frontier.hpp"
#include "search/orders.hpp"

namespace mva::core::engines {
namespace {

using search::Action;

constexpr double kShareOfTables = 0.6;
constexpr double kShareOfFrontier = 0.15;
constexpr double kMostSharesEach = 24;
constexpr double kSecondsToTime = 0.05;  // of a search, from which its own pace counts more than the usual one

class BatchEngine final : public LocalEngine {
 public:
  explicit BatchEngine(Setup& setup)
      : LocalEngine(setup, Scope::own_part),
        team_(setup.team),
        sizes_(setup.problem.sizes),
        stop_(setup.resources.stop),
        random_(setup.team.rank) {
    capacity_ = search::Capacity::for_variables(sizes_);
    search::Packing packing;
    for (const int size : sizes_) packing.add(size);
    capacity_.orders = search::Orders::candidates_for(count(sizes_));
    capacity_.words = packing.words();
    capacity_.bytes = kShareOfTables * setup.bytes;
    capacity_.searchers = setup.threads * team_.ranks;
    capacity_.builders = search::Capacity::builders_among(setup.threads);
    capacity_.copies = team_.ranks;
    if (team_.rank == 0) {
      tuner_.emplace(capacity_, search::Allowance{std::nullopt, setup.horizon * 1e9});
      decide();
    }
    wait_for_credit(10e-6, 2e-6);
  }

  void work(double seconds) override {
    if (!action_ || exhausted_) return;
    const bool has_rival = team_.rank > 0 && team_.rank <= count(action_->rivals);
    build(has_rival ? action_->rivals[team_.rank - 1] : action_->order);
    if (action_->kind == Action::Kind::search) {
      for (const Stopwatch watch; search_on() && watch.seconds() < seconds;) continue;
    } else {
      send_beam_or_probe();
    }
  }

  bool work_meanwhile() override {
    return action_ && action_->kind == Action::Kind::search && !exhausted_ && search_on();
  }

  void write(Report& report) override {
    const bool is_divided = divided_order_ >= 0;
    report.bound = exhausted_ || (is_divided && waiting_.empty()) ? kForbidden : root_;
    if (frontier_ && !exhausted_) report.bound = std::min(report.bound, frontier_->least());
    if (tuner_) {
      const double done = work_done() / setup_.threads;
      // Machines differ threefold in what counted work takes.
      const double pace = (timed_seconds_ + kSecondsToTime) / (timed_work_ / setup_.threads + 1e9 * kSecondsToTime);
      const double all = tuner_->forecast();
      report.forecast = all > 0 ? pace * std::max(all - done, done / 4) : kNoForecast;
      if (action_ && action_->kind == Action::Kind::search && work_done() * team_.ranks > action_->budget) {
        tuner_->overrun();
        decide();
      }
    }
    report.batch = {
        std::exchange(decision_, {}), has_sent_beam_, findings_, share_depth_, beam_was_whole_, frontier_.has_value(),
        std::exchange(waiting_, {})};
  }

  void hear(std::vector<Report>& all, const StepResult& /*merged*/) override {
    exhausted_ = std::ranges::any_of(all, [](const Report& report) { return report.batch.exhausted; });
    deal(all);
    if (all[0].batch.decision) return follow(*all[0].batch.decision);
    if (team_.ranks == 1 || !action_ || action_->kind == Action::Kind::search) return;
    may_probe_ = std::ranges::all_of(all, [](const Report& report) { return report.batch.has_sent_beam; });
    if (!std::ranges::all_of(all, [](const Report& report) { return report.batch.findings.has_value(); })) return;
    if (tuner_) compare_orders(all);
    action_.reset();
  }

 private:
  // Rank 0's part.

  void decide() {
    const Action& action = tuner_->action();
    const double each = std::clamp(tuner_->forecast() / thresholds.share_work, 1.0, kMostSharesEach);
    decision_ = {action, share_depths_[action.order], team_.ranks == 1 ? 1 : team_.ranks * static_cast<int>(each)};
    if (team_.ranks == 1) follow(*std::exchange(decision_, {}));
  }

  void compare_orders(std::span<const Report> all) {
    std::vector<search::Findings> probes;
    for (int rank = 0; rank <= count(action_->rivals); ++rank) {
      probes.push_back(all[rank].batch.findings.value());
      share_depths_[rank == 0 ? action_->order : action_->rivals[rank - 1]] = all[rank].batch.share_depth;
    }
    learn(probes);
  }

  void learn(std::span<const search::Findings> probes) {
    const Cost cost = setup_.incumbent.target();
    if (action_->kind == Action::Kind::beam && cost < kForbidden && cost == cost_before_beam_) tuner_->doubt_beams();
    tuner_->learn(probes, cost < kForbidden);
    decide();
  }

  // Every rank's part.

  void follow(const BatchDecision& decision) {
    action_ = decision.action;
    has_sent_beam_ = may_probe_ = false;
    findings_.reset();
    if (frontier_) waiting_.push_back(share_.part);
    frontier_.reset();
    finished_work_ = 0;
    if (action_->kind != Action::Kind::search || divided_order_ == action_->order) return;
    divided_order_ = action_->order;
    share_ = {decision.share_depth, 0, decision.shares};
    waiting_.clear();
    for (int share = team_.rank; share < share_.parts; share += team_.ranks) waiting_.push_back(share);
  }

  /// Idle ranks come first.
  void deal(std::span<const Report> all) {
    std::vector<int> ranks(all.size());
    std::iota(ranks.begin(), ranks.end(), 0);
    std::stable_partition(ranks.begin(), ranks.end(), [&](int rank) { return !all[rank].batch.is_busy; });
    std::size_t dealt = 0;
    for (const Report& report : all) {
      for (const int share : report.batch.shares) {
        if (ranks[dealt++ % ranks.size()] == team_.rank) waiting_.push_back(share);
      }
    }
  }

  void build(int number) {
    if (built_ == std::pair(number, action_->entries)) return;
    built_.reset();
    levels_.clear();
    if (!orders_) {
      functions_ = pack(setup_.problem.functions, setup_.presolve, setup_.resources);
      orders_.emplace(sizes_, shapes_of(functions_));
    }
    const std::vector<int> order = orders_->candidate(number, stop_).variables;
    field_of_.resize(order.size());
    search::Packing packing;
    for (const int variable : order) field_of_[variable] = packing.add(sizes_[variable]);
    root_ = split_buckets(functions_, order, sizes_, action_->entries, setup_.resources, [this](SplitBucket split) {
      levels_.emplace_back(std::move(split), [this](int variable) { return field_of_[variable]; });
    });
    std::reverse(levels_.begin(), levels_.end());
    built_ = {number, action_->entries};
  }

  void offer(const search::Batch& complete) {
    if (complete.size() == 0) return;
    const std::size_t row = complete.best();
    std::vector<Value> values(sizes_.size());
    for (const search::Level& level : levels_) values[level.variable] = complete.value(row, level.field);
    setup_.incumbent.offer(complete.bounds()[row], values);
  }

  search::Findings send(search::BeamPass beam_pass) {
    int depth = 0;
    bool wide = false;
    for (search::Level& level : levels_) {
      beam_pass.pass(level, setup_.incumbent.target(), random_, setup_.resources);
      depth += wide ? 0 : 1;
      wide = wide || beam_pass.assignments() >= 4 * thresholds.shared_rows * team_.ranks;
    }
    offer(*beam_pass.batch);
    beam_was_whole_ = beam_was_whole_ || beam_pass.complete;
    exhausted_ = beam_was_whole_ && team_.ranks == 1;
    share_depth_ = depth;
    return beam_pass.findings;
  }

  /// Probes wait for all beams, since only those under one incumbent can be compared.
  void send_beam_or_probe() {
    if (!has_sent_beam_) {
      const int parts = action_->rivals.empty() ? team_.ranks : 1;
      search::BeamPass beam = search::BeamPass::beam(std::max(action_->width / parts, 1), root_);
      std::tie(beam.part, beam.parts) = std::pair(team_.rank % parts, parts);
      cost_before_beam_ = setup_.incumbent.target();
      send(std::move(beam));
      has_sent_beam_ = true;
    }
    if (findings_ || exhausted_ || (team_.ranks > 1 && !may_probe_)) return;
    findings_ = send(search::BeamPass::probe(action_->samples, root_));
    if (team_.ranks == 1) learn(std::array{*findings_});
  }

  /// One slab. Returns false if it has no share left.
  bool search_on() {
    if (!built_ || (!frontier_ && waiting_.empty())) return false;
    if (!frontier_) {
      const std::size_t slab = search::Frontier::slab_for(kShareOfFrontier * setup_.bytes, capacity_.levels,
                                                          capacity_.words, setup_.threads);
      share_.part = waiting_.back();
      frontier_.emplace(levels_, slab, setup_.resources, share_);
      waiting_.pop_back();
      frontier_->add(std::array{search::Batch::root(root_)}, true);
      frontier_->close();
    }
    const Stopwatch watch;
    const double before = frontier_->work();
    frontier_->step(setup_.incumbent.target());
    timed_work_ += frontier_->work() - before;
    timed_seconds_ += watch.seconds();
    if (frontier_->output_due()) {
      for (const search::SharedBatch& batch : frontier_->take_output().batches) offer(*batch);
    }
    if (!frontier_->empty()) return true;
    finished_work_ += frontier_->work();
    frontier_.reset();
    return true;
  }

  double work_done() const { return finished_work_ + (frontier_ ? frontier_->work() : 0); }

  const Team& team_;
  const std::vector<int>& sizes_;
  const Stop& stop_;
  Random random_;
  search::Capacity capacity_;
  std::optional<search::Tuner> tuner_;  // these three on rank 0 only
  std::map<int, int> share_depths_;     // by order
  std::optional<BatchDecision> decision_;
  std::optional<Action> action_;  // none while rank 0 has not spoken

  std::vector<PackedTable> functions_;
  std::optional<search::Orders> orders_;
  std::optional<std::pair<int, double>> built_;  // the order and the size
  std::vector<search::Field> field_of_;
  std::vector<search::Level> levels_;
  Cost root_ = 0;

  Cost cost_before_beam_ = kForbidden;
  bool has_sent_beam_ = false;
  bool may_probe_ = false;
  std::optional<search::Findings> findings_;
  int share_depth_ = 0;
  bool beam_was_whole_ = false;  // on this rank
  bool exhausted_ = false;       // all ranks know that one was

  int divided_order_ = -1;
  search::Share share_;
  std::vector<int> waiting_;
  std::optional<search::Frontier> frontier_;
  double finished_work_ = 0;
  double timed_work_ = 0;  // these two of all its searches
  double timed_seconds_ = 0;
};

}  // namespace

std::unique_ptr<Engine> batch_engine(Setup& setup) {
  return std::make_unique<BatchEngine>(setup);
}

}  // namespace mva::core::engines
