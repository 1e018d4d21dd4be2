#include "local_solvers/engines/local_portfolio.hpp"

#include "base/thresholds.hpp"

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

}  // namespace

LocalPortfolio::LocalPortfolio(Component problem, Cost cutoff, const Settings& settings, Resources& resources)
    : setup_{settings, std::move(problem), Incumbent(cutoff), resources},
      portfolio_(
          [this] {
            return std::max(std::min(kRoundGrowth * seconds(), LocalEngine::kLongestStep), shortest_step(setup_.team));
          },
          shortest_step(settings.team)) {
  // In the order of their turns.
  static constexpr std::unique_ptr<Engine> (*kEngines[])(Setup&){
      MVA_ENGINE(soft_engine),
      MVA_ENGINE(breakout_engine),
      MVA_ENGINE(batch_engine),
      MVA_ENGINE(doll_engine),
  };
  portfolio_.add(kEngines[0](setup_)).credit += settings.head_start;
  for (const auto make : std::span(kEngines).subspan(settings.first_only ? std::size(kEngines) : 1)) {
    if (std::unique_ptr<Engine> engine = make(setup_)) portfolio_.add(std::move(engine));
  }
}

void LocalPortfolio::offer(std::span<const Value> values) {
  const Cost cost = price(setup_.problem.functions, values).exact();
  setup_.offered = setup_.offered || cost < kForbidden;
  setup_.incumbent.offer(cost, values);
}

int LocalPortfolio::step() {
  const int place = portfolio_.step();
  over_ = portfolio_.state().lower_bound >= portfolio_.state().upper_bound;
  if (over_) portfolio_.clear();
  return place;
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
  int winner = 0;
  try {
    while (!portfolio->over()) winner = portfolio->step();
  } catch (const Interrupted&) {
    keep();
    throw;
  }
  keep();
  row.solved = true;
  head_start_ = winner == 0 ? std::max(head_start_.load(), portfolio->seconds()) : head_start_ / 2;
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
