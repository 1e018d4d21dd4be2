#include "local_solvers/engines/portfolio.hpp"

#include <algorithm>
#include <cmath>

#include "base/thresholds.hpp"

namespace mva::core::portfolio {
namespace {

constexpr double kLeastShare = 0.08;
constexpr double kLargestShare = 3;
constexpr double kLongestTurn = 0.05;
constexpr double kBreakoutSeconds = 0.3;  // after these, there is likely no solution to find
constexpr double kFarOff = 30;            // a proof that is forecast at this many times the time so far

}  // namespace

Portfolio::Portfolio(Component problem, Cost cutoff, Terms terms, Resources& resources)
    : problem_(std::move(problem)), terms_(std::move(terms)), resources_(resources), incumbent_(cutoff) {
  const Setup setup{problem_,       incumbent_,   terms_.team,    resources,
                    terms_.threads, terms_.bytes, terms_.horizon, terms_.presolve};
  lanes_.push_back({Method::soft, soft_engine(setup), -terms_.head_start - thresholds.soft_head_start});
  lanes_.push_back({Method::batches, batch_engine(setup)});
  lanes_.push_back({Method::breakout, breakout_engine(setup), -thresholds.soft_head_start / 2});
  lanes_.push_back({Method::dolls, doll_engine(setup), -thresholds.doll_head_start});
  std::erase_if(lanes_, [](const Lane& lane) { return !lane.engine; });
}

void Portfolio::offer(std::span<const Value> values) {
  const Cost cost = price(problem_.functions, values).exact();
  offered_ = offered_ || cost < kForbidden;
  incumbent_.offer(cost, values);
}

double Portfolio::forecast() const {
  double least = 1e300;
  for (const Lane& lane : lanes_) least = std::min(least, lane.forecast);
  return least;
}

/// The bound of a best-first search grows about as the logarithm of its time.
double Portfolio::time_to_proof() const {
  constexpr double kSpan = 8;
  if (soft_bounds_.empty()) return forecast();
  const auto [now, bound] = soft_bounds_.back();
  auto before = soft_bounds_.rbegin();
  while (before + 1 != soft_bounds_.rend() && before->first > now / kSpan) ++before;
  const double spans =
      static_cast<double>(target_ - bound) / static_cast<double>(std::max<Cost>(bound - before->second, 1));
  return std::min(forecast(), now * std::pow(kSpan, spans));
}

/// Soft arc consistency has no forecast. It gets more the further off the others' proofs are, and while nothing has
/// been found, since it is the best at hard constraints.
double Portfolio::share_of(const Lane& lane) const {
  if (lane.method == Method::breakout) return std::clamp(kBreakoutSeconds / seconds_, kLeastShare, kLargestShare);
  if (lane.method != Method::soft) return lane.forecast <= forecast() ? 1 : kLeastShare;
  if (lane.charged < 0 || !solved_ || forecast() >= 1e300) return 1;
  return std::clamp(forecast() / (kFarOff * seconds_), kLeastShare, kLargestShare);
}

std::vector<Report> Portfolio::exchange(Report own) const {
  std::vector<Report> all;
  if (terms_.team.ranks == 1) {
    all.push_back(std::move(own));
    return all;
  }
  own.values = incumbent_.values();
  for (const std::string& bytes : terms_.team.exchange(wire::encode(own))) all.push_back(wire::decode<Report>(bytes));
  return all;
}

void Portfolio::take_turn() {
  const auto due = [&](const Lane& lane) { return lane.charged + lane.next_turn / share_of(lane); };
  Lane& lane = *std::min_element(lanes_.begin(), lanes_.end(), [&](auto& a, auto& b) { return due(a) < due(b); });
  last_ = lane.method;
  const double share = share_of(lane);
  const Stopwatch watch;
  Report own;
  try {
    resources_.stop.check();
    lane.engine->take_turn(std::max({std::min(std::min(share, 1.0) * seconds_ / 4, kLongestTurn),
                                     thresholds.shortest_turn, 20 * terms_.team.message_seconds}));
  } catch (const Interrupted&) {
    own.stopped = true;
  }
  lane.engine->write(own);
  own.seconds = watch.seconds();
  own.cost = incumbent_.target();
  own.solved = own.solved || offered_ || !incumbent_.values().empty();

  std::vector<Report> all = exchange(std::move(own));
  Report merged;
  merged.bound = kForbidden;
  for (const Report& report : all) {
    merged.stopped = merged.stopped || report.stopped;
    merged.seconds = std::max(merged.seconds, report.seconds);
    merged.cost = std::min(merged.cost, report.cost);
    merged.bound = std::min(merged.bound, report.bound);
    if (!report.values.empty()) incumbent_.offer(report.cost, report.values);
  }
  lane.forecast = all[0].forecast;
  lane.next_turn = all[0].next_turn;
  lane.engine->hear(all);
  lane.charged += merged.seconds / share;
  seconds_ += merged.seconds;
  bound_ = std::max(bound_, merged.bound);
  target_ = merged.cost;
  if (lane.method == Method::soft) {
    soft_seconds_ += merged.seconds;
    if (soft_bounds_.empty() || soft_seconds_ > 1.2 * soft_bounds_.back().first)
      soft_bounds_.emplace_back(soft_seconds_, merged.bound);
  }
  solved_ = std::any_of(all.begin(), all.end(), [](const Report& report) { return report.solved; });
  over_ = bound_ >= merged.cost;
  std::erase_if(lanes_, [&](const Lane& other) { return over_ || (solved_ && other.method == Method::breakout); });
  if (merged.stopped) throw Interrupted();
}

void PortfolioSolver::solve_row(Row& row, const Terms& terms) {
  std::unique_ptr<Portfolio> own;
  std::unique_ptr<Portfolio>& portfolio = component_.boundary == 0 ? only_row_ : own;
  // A row that a solution uses may come back with a higher cutoff than its portfolio had.
  if (!portfolio || (portfolio->incumbent().values().empty() && portfolio->incumbent().target() < row.target()))
    portfolio = std::make_unique<Portfolio>(component_.row_problem(row.values), row.target(), terms, resources_);
  portfolio->offer(std::span(row.values).subspan(component_.boundary));
  const auto keep = [&] {
    if (!portfolio->incumbent().values().empty()) row.offer(component_, portfolio->incumbent().values());
    if (component_.boundary == 0) lower_bound_ = std::max(lower_bound_, portfolio->bound());
  };
  try {
    while (!portfolio->over()) portfolio->take_turn();
  } catch (const Interrupted&) {
    keep();
    throw;
  }
  keep();
  row.solved = true;
  head_start_ = portfolio->won_by_soft() ? std::max(head_start_.load(), portfolio->seconds()) : head_start_ / 2;
}

void PortfolioSolver::solve(std::span<Row> rows) {
  const int threads = threads_per_row(rows, resources_);
  const double at_once = std::min(count(rows), resources_.threads.count());
  const double bytes = std::min(bytes_, resources_.memory.available()) / at_once;
  resources_.threads.for_each(rows.size(), true, [&](std::size_t r) {
    solve_row(rows[r], {threads, bytes, presolve_, 1e300, head_start_});
  });
}

}  // namespace mva::core::portfolio
