// Search in batches within one agent. Rank 0 decides what comes next. While orders are compared, each rank builds the
// tables of another, and likewise of prefixes. The search is cut into shares, by prefix and at one depth, and after
// each step those that no rank has begun are dealt again. A share does not depend on the tables or the incumbent, so
// one that is done stays done while the order and the prefixes do.
#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "base/thresholds.hpp"
#include "local_solvers/engines/batch_tables.hpp"
#include "search/frontier.hpp"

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
      : LocalEngine(setup, Scope::own_part), team_(setup.team), random_(setup.team.rank), tables_(setup) {
    const std::vector<int>& sizes = setup.problem.sizes;
    capacity_ = search::Capacity::for_variables(sizes);
    search::Packing packing;
    for (const int size : sizes) packing.add(size);
    capacity_.orders = search::Orders::candidates_for(count(sizes));
    capacity_.words = packing.words();
    capacity_.bytes = kShareOfTables * setup.bytes;
    capacity_.searchers = setup.threads * team_.ranks;
    capacity_.builders = search::Capacity::builders_among(setup.threads);
    capacity_.copies = team_.ranks;
    capacity_.conditions = true;
    if (team_.rank == 0) {
      tuner_.emplace(capacity_, search::Allowance{std::nullopt, setup.horizon * 1e9});
      decide();
    }
    wait_for_credit(10e-6, 2e-6);
  }

  void work(double seconds) override {
    if (!action_ || exhausted_) return;
    if (action_->kind == Action::Kind::search || action_->kind == Action::Kind::condition) {
      for (const Stopwatch watch; work_meanwhile() && watch.seconds() < seconds;) continue;
    } else {
      const bool has_rival = team_.rank > 0 && team_.rank <= count(action_->rivals);
      tables_.build({has_rival ? action_->rivals[team_.rank - 1] : action_->order, action_->entries}, 0);
      send_beam_or_probe();
    }
  }

  bool work_meanwhile() override {
    if (!action_ || exhausted_) return false;
    return action_->kind == Action::Kind::search ? search_on() : action_->kind == Action::Kind::condition && probe_on();
  }

  void write(Report& report) override {
    report.bound = exhausted_ || (division_ && waiting_.empty()) ? kForbidden : tables_.bound;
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
    report.batch = {std::exchange(decision_, {}),
                    has_sent_beam_,
                    findings_,
                    share_depth_,
                    beam_was_whole_,
                    frontier_.has_value(),
                    std::exchange(waiting_, {}),
                    has_probed_all_ ? std::optional(open_prefixes_) : std::nullopt};
  }

  void hear(std::vector<Report>& all, const StepResult& /*merged*/) override {
    exhausted_ = std::ranges::any_of(all, [](const Report& report) { return report.batch.exhausted; });
    deal(all);
    if (all[0].batch.decision) return follow(*all[0].batch.decision);
    if (action_ && action_->kind == Action::Kind::condition) {
      if (!std::ranges::all_of(all, [](const Report& report) { return report.batch.open_prefixes.has_value(); }))
        return;
      action_.reset();
      return tuner_ ? compare_prefixes(all) : void();
    }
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
    decision_ = {action, share_depths_[action.conditioning ? action.conditioning->order : action.order]};
    if (action.kind == Action::Kind::search)
      decision_->shares =
          divide(action.conditioning ? best_prefixes_ : ProbedPrefixes{{0, {tuner_->forecast() * team_.ranks}}});
    if (team_.ranks == 1) follow(*std::exchange(decision_, {}));
  }

  /// Each part of a prefix may need its tables built again, so it is not cut into less than that takes.
  std::vector<BatchShare> divide(ProbedPrefixes prefixes) const {
    std::ranges::stable_sort(prefixes, {}, [](const auto& prefix) { return prefix.second.search; });
    double all = 0;
    for (const auto& [prefix, findings] : prefixes) all += findings.search;
    std::vector<BatchShare> shares;
    for (const auto& [prefix, findings] : prefixes) {
      const double each = std::max({thresholds.share_work, all / (kMostSharesEach * team_.ranks), 4 * findings.built});
      const int least = prefixes.size() == 1 ? team_.ranks : 1;
      const int parts = team_.ranks == 1 ? 1 : std::max(static_cast<int>(findings.search / each), least);
      for (int part = 0; part < parts; ++part) shares.push_back({prefix, part, parts});
    }
    return shares;
  }

  void compare_prefixes(std::span<const Report> all) {
    ProbedPrefixes open;
    search::Findings sum;
    for (const Report& report : all) std::ranges::copy(report.batch.open_prefixes.value(), std::back_inserter(open));
    for (const auto& [prefix, findings] : open) {
      sum.search += findings.search;
      sum.built += findings.built;
      sum.overhead += findings.overhead;
    }
    if (tuner_->learn_of_prefixes(sum)) best_prefixes_ = std::move(open);
    decide();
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
    next_prefix_ = team_.rank;
    has_probed_all_ = false;
    open_prefixes_.clear();
    if (frontier_) waiting_.push_back(share_);
    frontier_.reset();
    finished_work_ = 0;
    const std::pair division(conditioning().order, conditioning().prefixes);
    if (action_->kind != Action::Kind::search || std::exchange(division_, division) == division) return;
    shares_ = decision.shares;
    share_depth_of_division_ = decision.share_depth;
    waiting_.clear();
    for (int share = team_.rank; share < count(shares_); share += team_.ranks) waiting_.push_back(share);
  }

  search::Conditioning conditioning() const {
    return action_->conditioning.value_or(search::Conditioning{action_->order, action_->entries});
  }

  /// Idle ranks come first.
  void deal(std::span<const Report> all) {
    std::vector<int> ranks(all.size());
    std::iota(ranks.begin(), ranks.end(), 0);
    std::stable_partition(ranks.begin(), ranks.end(), [&](int rank) { return !all[rank].batch.is_busy; });
    std::vector<int> shares;
    for (const Report& report : all) std::ranges::copy(report.batch.shares, std::back_inserter(shares));
    std::ranges::sort(shares);
    for (int at = 0; at < count(shares); ++at) {
      if (ranks[(count(shares) - 1 - at) % team_.ranks] == team_.rank) waiting_.push_back(shares[at]);
    }
  }

  search::Findings send(search::BeamPass beam_pass) {
    int depth = 0;
    bool wide = false;
    for (search::Level& level : tables_.levels) {
      beam_pass.pass(level, setup_.incumbent.target(), random_, setup_.resources);
      depth += wide ? 0 : 1;
      wide = wide || beam_pass.assignments() >= 4 * thresholds.shared_rows * team_.ranks;
    }
    tables_.offer(*beam_pass.batch);
    beam_was_whole_ = beam_was_whole_ || beam_pass.complete;
    exhausted_ = beam_was_whole_ && team_.ranks == 1;
    share_depth_ = depth;
    return beam_pass.findings;
  }

  /// Probes wait for all beams, since only those under one incumbent can be compared.
  void send_beam_or_probe() {
    if (!has_sent_beam_) {
      const int parts = action_->rivals.empty() ? team_.ranks : 1;
      search::BeamPass beam = search::BeamPass::beam(std::max(action_->width / parts, 1), tables_.root);
      std::tie(beam.part, beam.parts) = std::pair(team_.rank % parts, parts);
      cost_before_beam_ = setup_.incumbent.target();
      send(std::move(beam));
      has_sent_beam_ = true;
    }
    if (findings_ || exhausted_ || (team_.ranks > 1 && !may_probe_)) return;
    findings_ = send(search::BeamPass::probe(action_->samples, tables_.root));
    if (team_.ranks == 1) learn(std::array{*findings_});
  }

  /// One prefix. A probe that drops nothing has searched it all. Returns false if it has none left.
  bool probe_on() {
    has_probed_all_ = next_prefix_ >= tables_.prefixes_of(conditioning());
    if (has_probed_all_) return false;
    tables_.build(conditioning(), next_prefix_);
    search::BeamPass probe = search::BeamPass::probe(static_cast<int>(thresholds.probe_rows), tables_.root);
    for (search::Level& level : tables_.levels) probe.pass(level, setup_.incumbent.target(), random_, setup_.resources);
    tables_.offer(*probe.batch);
    if (!probe.complete) open_prefixes_.emplace_back(next_prefix_, probe.findings);
    next_prefix_ += team_.ranks;
    return true;
  }

  /// One slab. Returns false if it has no share left.
  bool search_on() {
    if (!frontier_ && waiting_.empty()) return false;
    if (!frontier_) {
      const std::size_t slab = search::Frontier::slab_for(kShareOfFrontier * setup_.bytes, capacity_.levels,
                                                          capacity_.words, setup_.threads);
      const auto [prefix, part, parts] = shares_[share_ = waiting_.back()];
      tables_.build(conditioning(), prefix);
      frontier_.emplace(tables_.levels, slab, setup_.resources, search::Share{share_depth_of_division_, part, parts});
      waiting_.pop_back();
      frontier_->add(std::array{search::Batch::root(tables_.root)}, true);
      frontier_->close();
    }
    const Stopwatch watch;
    const double before = frontier_->work();
    frontier_->step(setup_.incumbent.target());
    timed_work_ += frontier_->work() - before;
    timed_seconds_ += watch.seconds();
    if (frontier_->output_due()) {
      for (const search::SharedBatch& batch : frontier_->take_output().batches) tables_.offer(*batch);
    }
    if (!frontier_->empty()) return true;
    finished_work_ += frontier_->work();
    frontier_.reset();
    return true;
  }

  double work_done() const { return finished_work_ + (frontier_ ? frontier_->work() : 0); }

  const Team& team_;
  Random random_;
  search::Capacity capacity_;
  std::optional<search::Tuner> tuner_;  // these four on rank 0 only
  std::map<int, int> share_depths_;     // by order
  ProbedPrefixes best_prefixes_;
  std::optional<BatchDecision> decision_;
  std::optional<Action> action_;  // none while rank 0 has not spoken

  BatchTables tables_;

  Cost cost_before_beam_ = kForbidden;
  bool has_sent_beam_ = false;
  bool may_probe_ = false;
  std::optional<search::Findings> findings_;
  int share_depth_ = 0;
  bool beam_was_whole_ = false;  // on this rank
  bool exhausted_ = false;       // all ranks know that one was

  int next_prefix_ = 0;
  bool has_probed_all_ = false;
  ProbedPrefixes open_prefixes_;

  std::optional<std::pair<int, double>> division_;  // the order and the prefixes that the shares are of
  std::vector<BatchShare> shares_;
  int share_depth_of_division_ = 0;
  int share_ = 0;  // that it is searching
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
