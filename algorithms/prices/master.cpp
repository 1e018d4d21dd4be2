#include "algorithms/prices/master.hpp"

#include "base/random.hpp"
#include "base/thresholds.hpp"

namespace mva::core::prices {
namespace {

constexpr double kTolerance = 1e-6;      // in the program's units
constexpr double kWorkOfOneSolve = 2e8;  // so that a stop is soon seen
constexpr double kLargestCost = 1e15;    // the library refuses far larger ones

}  // namespace

bool Master::has_pieces(int coupling) const {
  return lagrangian_.is_convex(coupling) && count(lagrangian_.corners(coupling)) <= thresholds.explicit_pieces + 1;
}

std::vector<double> Master::right_sides() {
  std::vector<double> sides(lagrangian_.equations());
  sides.resize(sides.size() + aggregates_, 1);
  for (int coupling = 0; coupling < count(lagrangian_.couplings().all); ++coupling) {
    row_of_.push_back(has_pieces(coupling) ? -1 : count(sides));
    if (!has_pieces(coupling)) {
      sides.push_back(1);
      continue;
    }
    const int equation = lagrangian_.couplings().all[coupling].first_equation;
    sides[equation] = static_cast<double>(lagrangian_.corners(coupling)[0]) / lagrangian_.unit(equation);
    constant_ += static_cast<double>(lagrangian_.cost(coupling, lagrangian_.corners(coupling)[0]));
  }
  rows_ = count(sides);
  return sides;
}

Master::Master(const Lagrangian& lagrangian, int aggregates)
    : lagrangian_(lagrangian),
      aggregates_(aggregates),
      cost_unit_(std::max(1.0, lagrangian.spread() / 1e3)),
      program_(right_sides()) {
  using Entry = LinearProgram::Entry;
  for (int equation = 0; equation < lagrangian.equations(); ++equation) {
    for (const double sign : {1, -1})
      first_member_ = 1 + program_.add_column(0, LinearProgram::kUnbounded, std::array{Entry{equation, sign}});
  }
  for (int coupling = 0; coupling < count(row_of_); ++coupling) {
    const int equation = lagrangian.couplings().all[coupling].first_equation;
    const std::span<const Cost> corners = lagrangian.corners(coupling);
    for (std::size_t at = 1; has_pieces(coupling) && at < corners.size(); ++at) {
      const double length = static_cast<double>(corners[at] - corners[at - 1]) / lagrangian.unit(equation);
      const auto rise =
          static_cast<double>(lagrangian.cost(coupling, corners[at]) - lagrangian.cost(coupling, corners[at - 1]));
      const double slope = std::clamp(rise / length / cost_unit_, -kLargestCost, kLargestCost);
      first_member_ = 1 + program_.add_column(slope, length, std::array{Entry{equation, -1}});
    }
  }
}

bool Master::add_member(Member member, int row, Cost cost, std::span<const Subtotal> subtotals, bool wanted) {
  std::vector<LinearProgram::Entry> entries{{row, 1}};
  member.hash = mix(row, cost);
  for (const auto& [equation, amount] : subtotals) {
    if (amount != 0) entries.push_back({equation, static_cast<double>(amount) / lagrangian_.unit(equation)});
    member.hash = mix(mix(member.hash, equation), amount);
  }
  const double own_cost = std::min(static_cast<double>(cost) / cost_unit_, kLargestCost);
  double reduced = own_cost;
  for (const auto& [at, coefficient] : wanted || duals_.empty() ? std::span<LinearProgram::Entry>() : entries)
    reduced -= duals_[at] * coefficient;
  if ((!wanted && !duals_.empty() && reduced > -kTolerance) || !hashes_.insert(member.hash).second) return false;
  program_.add_column(own_cost, LinearProgram::kUnbounded, entries);
  members_.push_back(member);
  entries_ += 0.05 * (count(entries) - entries_);
  return true;
}

bool Master::add(int round, const Column& column, bool wanted) {
  const ColumnId id{round, column.aggregate};
  const bool taken =
      add_member({id, -1, 0, 0}, lagrangian_.equations() + id.aggregate, column.cost, column.subtotals, wanted);
  if (!taken) dropped_.push_back(id);
  return taken;
}

bool Master::add_state(int coupling, Cost state, bool wanted) {
  if (row_of_[coupling] < 0) return false;
  const Coupling& own = lagrangian_.couplings().all[coupling];
  const std::span<const Subtotal> supplied = own.supplies(own.classes.of(state));
  std::vector<Subtotal> subtotals(supplied.begin(), supplied.end());
  own.for_each_use(state, [&](int equation, Cost amount) { subtotals.push_back({equation, -amount}); });
  return add_member({{}, coupling, state, 0}, row_of_[coupling], lagrangian_.cost(coupling, state), subtotals, wanted);
}

template <class Unwanted>
void Master::drop(Unwanted&& unwanted) {
  std::vector<int> columns;
  for (int at = 0; at < count(members_); ++at) {
    const Member& member = members_[at];
    if (!unwanted(member)) continue;
    columns.push_back(first_member_ + at);
    if (!member.excluded) hashes_.erase(member.hash);
    if (member.coupling < 0) dropped_.push_back(member.id);
  }
  if (columns.empty()) return;
  program_.remove_columns(columns);
  std::erase_if(members_, unwanted);
}

void Master::exclude(std::vector<ColumnId> excluded, bool for_good) {
  std::ranges::sort(excluded);
  hashes_.clear();
  for (int at = 0; at < count(members_); ++at) {
    Member& member = members_[at];
    member.excluded = member.coupling < 0 ? std::ranges::binary_search(excluded, member.id)
                                          : !lagrangian_.allows(member.coupling, member.state);
    program_.set_most(first_member_ + at, member.excluded ? 0 : LinearProgram::kUnbounded);
    if (!member.excluded) hashes_.insert(member.hash);
  }
  // The library mends a basis only by pivots.
  if (for_good) drop([](const Member& member) { return member.excluded && member.idle > 0; });
}

void Master::drop_idle() {
  if (count(members_) <= std::max(thresholds.master_columns, 4.0 * rows_)) return;
  std::vector<int> idle;
  for (const Member& member : members_) idle.push_back(member.idle);
  const auto middle = idle.begin() + 2 * count(idle) / 3;
  std::ranges::nth_element(idle, middle);
  drop([longest = std::max(*middle, 1)](const Member& member) { return member.idle > longest; });
}

Master::Solution Master::solve(std::span<const double> centre, double radius) {
  drop_idle();
  const auto edge = [&](int equation, double side) {
    const double price = centre[equation] + side * radius / lagrangian_.unit(equation);
    const double most =
        std::min(lagrangian_.largest_price(equation), kLargestCost * cost_unit_ / lagrangian_.unit(equation));
    return std::clamp(price, -most, most);
  };
  for (int equation = 0; equation < count(centre); ++equation) {
    program_.set_cost(2 * equation, -edge(equation, -1) * lagrangian_.unit(equation) / cost_unit_);
    program_.set_cost(2 * equation + 1, edge(equation, 1) * lagrangian_.unit(equation) / cost_unit_);
  }
  const double pivots = kWorkOfOneSolve / (entries_ * count(members_) + 20.0 * rows_);
  const LinearProgram::Status status = program_.solve(static_cast<int>(std::clamp(pivots, 50.0, 20.0 * rows_ + 100)));

  Solution solution{
      status == LinearProgram::Status::optimal, false, constant_ + cost_unit_ * program_.objective(), {}, {}, {}};
  duals_.assign(program_.duals().begin(), program_.duals().end());
  const std::span<const double> values = program_.values();
  for (int equation = 0; equation < count(centre); ++equation) {
    const double price = -duals_[equation] * cost_unit_ / lagrangian_.unit(equation);
    solution.prices.push_back(std::isfinite(price) ? std::clamp(price, edge(equation, -1), edge(equation, 1)) : 0);
    solution.boxed = solution.boxed || values[2 * equation] + values[2 * equation + 1] > kTolerance;
  }
  for (int at = 0; at < count(members_); ++at) {
    Member& member = members_[at];
    member.idle = program_.is_basic(first_member_ + at) ? 0 : member.idle + 1;
    const double share = values[first_member_ + at];
    if (member.excluded || !(share > 1e-9)) continue;
    member.coupling < 0 ? static_cast<void>(solution.shares.emplace_back(member.id, share))
                        : static_cast<void>(solution.states[member.coupling].emplace_back(member.state, share));
  }
  return solution;
}

}  // namespace mva::core::prices
