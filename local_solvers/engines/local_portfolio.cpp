#include "local_solvers/engines/local_portfolio.hpp"

#include "base/thresholds.hpp"
#include "portfolio/portfolio.hpp"

/// Each engine's file defines its function, which returns null for a problem that it does not suit.
#define MVA_ENGINE(make)                        \
  [](Setup& setup) {                            \
    std::unique_ptr<Engine> make(Setup& setup); \
    return (make)(setup);                       \
  }

namespace mva::core::engines {
namespace {

constexpr double kRoundGrowth = 0.25;  // a round's length, as a share of the time so far

double shortest_step(const Team& team) {
  return std::max(thresholds.shortest_turn, 20 * team.message_seconds);
}

ReducedProblem reduce(Component problem, const Settings& settings, const Stop& stop) {
  const bool simplifies = settings.presolve && problem.bits() >= thresholds.bits_worth_reducing;
  return {std::move(problem), simplifies, stop};
}

}  // namespace

// In the order of their turns. The first few prove, and the one after those shifts costs for them.
constexpr std::size_t kProvers = 6;
constexpr std::unique_ptr<Engine> (*kEngines[])(Setup&){
    MVA_ENGINE(soft_engine),  MVA_ENGINE(packing_engine),  MVA_ENGINE(batch_engine),
    MVA_ENGINE(doll_engine),  MVA_ENGINE(core_engine),     MVA_ENGINE(and_or_engine),
    MVA_ENGINE(shift_engine), MVA_ENGINE(breakout_engine), MVA_ENGINE(neighbourhood_engine),
};

class LocalPortfolio::Part {
 public:
  Part(Component problem, Cost cutoff, const Settings& settings, Resources& resources)
      : setup{settings, std::move(problem), Incumbent(cutoff), resources},
        portfolio(
            [this] {
              const double seconds = kRoundGrowth * portfolio.state().seconds;
              return std::max(std::min(seconds, LocalEngine::longest_step(setup.team)), shortest_step(setup.team));
            },
            shortest_step(settings.team)) {
    std::vector<std::unique_ptr<Engine>> engines;
    for (const auto make : std::span(kEngines).first(settings.first_only ? 1 : std::size(kEngines)))
      engines.push_back(make(setup));
    engines[0]->credit += settings.head_start;
    const auto lone = static_cast<std::size_t>(thresholds.lone_prover) - 1;
    if (lone < std::min(kProvers, engines.size()) && engines[lone]) {
      for (std::size_t other = 0; other < engines.size(); ++other) {
        if (other != lone && other != kProvers) engines[other].reset();
      }
    }
    for (std::unique_ptr<Engine>& engine : engines) {
      if (engine) portfolio.add(std::move(engine));
    }
  }

  void offer(std::vector<Value> values) {
    const Cost cost = price(setup.problem.functions, values).exact();
    setup.incumbent.offer(cost, values);
    if (cost < kForbidden) setup.offered = std::move(values);
  }

  bool over() const { return portfolio.state().lower_bound >= portfolio.state().upper_bound; }

  Setup setup;
  Portfolio portfolio;
};

LocalPortfolio::LocalPortfolio(Component problem, Cost cutoff, const Settings& settings, Resources& resources)
    : cutoff_(cutoff), reduction_(reduce(std::move(problem), settings, resources.stop)), incumbent_(cutoff) {
  over_ = reduction_.parts.empty() || reduction_.constant >= cutoff;
  if (reduction_.constant >= cutoff) return;
  double bits = 1e-9;
  for (const Component& part : reduction_.parts) bits += part.bits();
  for (Component& part : reduction_.parts) {
    resources.stop.check();
    Settings own = settings;
    own.bytes *= part.bits() / bits;
    parts_.push_back(std::make_unique<Part>(std::move(part), without(cutoff, reduction_.constant), own, resources));
  }
  join_solutions();
}

LocalPortfolio::~LocalPortfolio() = default;

void LocalPortfolio::offer(std::span<const Value> values) {
  if (over_) return;
  ReducedProblem::ByPart by_part = reduction_.approximate(values);
  for (std::size_t part = 0; part < parts_.size(); ++part) parts_[part]->offer(std::move(by_part[part]));
  join_solutions();
}

void LocalPortfolio::join_solutions() {
  Cost cost = reduction_.constant;
  for (const auto& part : parts_)
    cost = part->setup.incumbent.values().empty() ? kForbidden : add(cost, part->setup.incumbent.target());
  if (cost >= incumbent_.target()) return;
  ReducedProblem::ByPart values;
  for (const auto& part : parts_) values.push_back(part->setup.incumbent.values());
  incumbent_.offer(cost, reduction_.restore(values));
}

bool LocalPortfolio::step() {
  bool by_first = true;
  try {
    for (const auto& part : parts_) {
      if (part->over()) continue;
      by_first = part->portfolio.step() == 0 && by_first;
      if (part->over()) part->portfolio.clear();
    }
  } catch (const Interrupted&) {
    join_solutions();
    throw;
  }
  join_solutions();
  Cost bound = reduction_.constant;
  for (const auto& part : parts_)
    bound = add(bound, std::min(part->portfolio.state().lower_bound, part->portfolio.state().upper_bound));
  over_ = bound >= cutoff_ || std::ranges::all_of(parts_, &Part::over);
  return by_first;
}

Cost LocalPortfolio::bound() const {
  Cost bound = reduction_.constant;
  for (const auto& part : parts_)
    bound = add(bound, std::min(part->portfolio.state().lower_bound, part->setup.incumbent.target()));
  return std::min(bound, incumbent_.target());
}

double LocalPortfolio::time_to_proof() const {
  double seconds = 0;
  for (const auto& part : parts_) seconds += over_ || part->over() ? 0 : part->portfolio.time_to_proof();
  return seconds;
}

double LocalPortfolio::seconds() const {
  double seconds = 0;
  for (const auto& part : parts_) seconds += part->portfolio.state().seconds;
  return seconds;
}

void PortfolioSolver::solve_row(Row& row, Settings settings) {
  std::unique_ptr<LocalPortfolio> own;
  std::unique_ptr<LocalPortfolio>& portfolio = component_.boundary == 0 ? only_row_ : own;
  settings.head_start = head_start_;
  // A row that a solution uses may come back with a higher cutoff than its portfolio had.
  if (!portfolio || (portfolio->incumbent().values().empty() && portfolio->incumbent().target() < row.target()))
    portfolio =
        std::make_unique<LocalPortfolio>(component_.row_problem(row.values), row.target(), settings, resources_);
  portfolio->offer(std::span(row.values).subspan(component_.boundary));
  const auto keep = [&] {
    if (!portfolio->incumbent().values().empty()) row.offer(component_, portfolio->incumbent().values());
    if (component_.boundary == 0) lower_bound_ = std::max(lower_bound_, portfolio->bound());
  };
  bool first_won = true;
  try {
    while (!portfolio->over()) first_won = portfolio->step();
  } catch (const Interrupted&) {
    keep();
    throw;
  }
  keep();
  row.solved = true;
  head_start_ = first_won ? std::max(head_start_.load(), portfolio->seconds()) : head_start_ / 2;
}

void PortfolioSolver::solve(std::span<Row> rows) {
  Settings settings = settings_;
  const bool small = settings.first_only && component_.bits() < thresholds.bits_worth_splitting;
  settings.threads = small ? 1 : threads_per_row(rows, resources_);
  settings.bytes =
      std::min(settings.bytes, resources_.memory.available()) / std::min(count(rows), resources_.threads.count());
  resources_.threads.for_each(rows.size(), true, [&](std::size_t r) { solve_row(rows[r], settings); });
}

}  // namespace mva::core::engines
