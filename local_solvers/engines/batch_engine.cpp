// Search in batches within one agent. Rank 0 chooses the order and the tables' size. Every rank builds the tables and
// searches down to one depth, where each keeps its share; a share does not depend on the tables or the incumbent.
#include <algorithm>
#include <cmath>

#include "base/thresholds.hpp"
#include "local_solvers/engines/local_engine.hpp"
#include "search/frontier.hpp"
#include "search/orders.hpp"

namespace mva::core::engines {
namespace {

using search::Action;

constexpr double kShareOfTables = 0.6;
constexpr double kShareOfFrontier = 0.15;

class BatchEngine final : public LocalEngine {
 public:
  explicit BatchEngine(Setup& setup)
      : LocalEngine(setup, Scope::own_part), sizes_(setup.problem.sizes), stop_(setup.resources.stop), random_(setup.team.rank) {
    capacity_ = search::Capacity::for_variables(sizes_);
    search::Packing packing;
    for (const int size : sizes_) packing.add(size);
    capacity_.orders = search::Orders::candidates_for(count(sizes_));
    capacity_.words = packing.words();
    capacity_.bytes = kShareOfTables * setup.bytes;
    capacity_.searchers = setup.threads * setup.team.ranks;
    capacity_.builders = search::Capacity::builders_among(setup.threads);
    tuner_.emplace(capacity_, search::Allowance{std::nullopt, setup.horizon * 1e9});
    action_ = tuner_->action();
    wait_for_credit(10e-6, 2e-6);
  }

  void work(double seconds) override {
    // Until rank 0 has spoken, the others do not know its first size.
    if (setup_.team.rank > 0 && !heard_) return;
    if (built_ != std::pair(action_.order, action_.entries)) build();
    action_.kind == Action::Kind::search ? search_on(seconds) : beam_pass();
  }

  void write(Report& report) override {
    report.bound = exhausted_ ? kForbidden : frontier_ ? frontier_->least() : root_;
    const double done = frontier_ ? frontier_->work() / setup_.threads : 0;
    report.forecast = 1e-9 * std::max(tuner_->forecast() - done, done / 4);
    report.action = tuner_->action();
    report.share_depth = share_depth_;
  }

  void hear(std::vector<Report>& all, const StepResult& /*merged*/) override {
    action_ = all[0].action;
    share_depth_ = all[0].share_depth;
    heard_ = true;
    if (action_.kind != Action::Kind::search) frontier_.reset();
  }

 private:
  void build() {
    built_.reset();
    levels_.clear();
    if (!orders_) {
      functions_ = pack(setup_.problem.functions, setup_.presolve, setup_.resources);
      orders_.emplace(sizes_, shapes_of(functions_));
    }
    const std::vector<int> order = orders_->candidate(action_.order, stop_).variables;
    field_of_.resize(order.size());
    search::Packing packing;
    for (const int variable : order) field_of_[variable] = packing.add(sizes_[variable]);
    root_ = split_buckets(functions_, order, sizes_, action_.entries, setup_.resources, [this](SplitBucket split) {
      levels_.emplace_back(std::move(split), [this](int variable) { return field_of_[variable]; });
    });
    std::reverse(levels_.begin(), levels_.end());
    built_ = {action_.order, action_.entries};
  }

  void offer(const search::Batch& complete) {
    if (complete.size() == 0) return;
    const std::size_t row = complete.best();
    std::vector<Value> values(sizes_.size());
    for (const search::Level& level : levels_) values[level.variable] = complete.value(row, level.field);
    setup_.incumbent.offer(complete.bounds()[row], values);
  }

  search::BeamPass send(search::BeamPass beam_pass) {
    int depth = 0;
    bool wide = false;
    for (search::Level& level : levels_) {
      beam_pass.pass(level, setup_.incumbent.target(), random_, setup_.resources);
      depth += wide ? 0 : 1;
      wide = wide || beam_pass.assignments() >= thresholds.shared_rows * setup_.team.ranks;
    }
    offer(*beam_pass.batch);
    exhausted_ = exhausted_ || beam_pass.complete;
    share_depth_ = depth;
    return beam_pass;
  }

  void beam_pass() {
    send(search::BeamPass::beam(action_.width, root_));
    if (setup_.team.rank == 0 && !exhausted_)
      tuner_->learn(std::array{send(search::BeamPass::probe(action_.width, root_)).findings},
                    setup_.incumbent.target() < kForbidden);
  }

  void search_on(double seconds) {
    if (!frontier_) {
      const std::size_t slab = search::Frontier::slab_for(kShareOfFrontier * setup_.bytes, capacity_.levels,
                                                          capacity_.words, setup_.threads);
      frontier_.emplace(levels_, slab, setup_.resources,
                        search::Share{share_depth_, setup_.team.rank, setup_.team.ranks});
      frontier_->add(std::array{search::Batch::root(root_)}, true);
      frontier_->close();
    }
    const Stopwatch watch;
    for (bool more = true; more;) {
      more = frontier_->step(setup_.incumbent.target()) && watch.seconds() < seconds;
      if (!frontier_->output_due()) continue;
      for (const search::SharedBatch& batch : frontier_->take_output().batches) offer(*batch);
    }
    if (setup_.team.rank == 0 && frontier_->work() * setup_.team.ranks > action_.budget) tuner_->overrun();
  }

  const std::vector<int>& sizes_;
  const Stop& stop_;
  Random random_;
  search::Capacity capacity_;
  std::optional<search::Tuner> tuner_;  // it counts on rank 0 only
  Action action_;
  bool heard_ = false;
  std::vector<PackedTable> functions_;
  std::optional<search::Orders> orders_;

  std::optional<std::pair<int, double>> built_;  // the order and the size
  std::vector<search::Field> field_of_;
  std::vector<search::Level> levels_;
  Cost root_ = 0;
  bool exhausted_ = false;  // by a beam pass
  int share_depth_ = 0;
  std::optional<search::Frontier> frontier_;
};

}  // namespace

std::unique_ptr<Engine> batch_engine(Setup& setup) {
  return std::make_unique<BatchEngine>(setup);
}

}  // namespace mva::core::engines
