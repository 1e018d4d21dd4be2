// Solutions that need only be distinct come from Lawler's partition (1972), whose parts keep the problem's structure.
// Those that must differ more come one after another, with a sum for each earlier one.
#include "runtime/follow_ups/alternatives.hpp"

#include <numeric>
#include <queue>
#include <set>

#include "model/hard_constraints.hpp"

namespace mva::core {
namespace {

using Found = std::function<void(const Solution&)>;

bool find_distant(Problem rest, Solution last, const WantedSolutions& wanted, const SideSolver& solver,
                  const Found& found) {
  bool proven = true;
  for (std::size_t have = 1; have < wanted.most && wanted.differ <= count(rest.variables); ++have) {
    Total differences{{}, {2, 0, {wanted.differ}}};
    for (int v = 0; v < count(rest.variables); ++v) differences.terms.push_back(unless_at(rest, v, last.second[v], 1));
    rest.functions.push_back({"differ", Sum{{{~count(rest.totals)}, {2}, {kForbidden, 0}}}});
    rest.totals.push_back(std::move(differences));
    const double turns = wanted.only_optimal ? 4 : static_cast<double>(std::min<std::size_t>(wanted.most - have, 20));
    SideSolver::Answer answer = solver.solve(rest, solver.seconds_left() / turns);
    proven = proven && answer.proven();
    if (!answer.solved()) break;
    found(last = {answer.cost, std::move(answer.values)});
  }
  return proven;
}

class Partition {
 public:
  Partition(Problem problem, const WantedSolutions& wanted, const SideSolver& solver, const Found& found)
      : problem_(std::move(problem)), wanted_(wanted), solver_(solver), found_(found) {}

  bool run(const Solution& first) {
    costs_.insert(first.first);
    regions_.push({first.first, true, 0, std::make_shared<const std::vector<Value>>(first.second), {}});
    for (std::size_t taken = 0; !regions_.empty();) {
      if (solver_.stopped()) return false;
      Region region = regions_.top();
      regions_.pop();
      if (region.solved && ++taken == wanted_.most) break;
      region.solved ? divide(region) : solve(std::move(region));
    }
    return proven_;
  }

 private:
  /// The assignments that agree with `values` before this variable, and avoid some values of it.
  struct Region {
    Cost cost;  // until it is solved, that of the region that it came from
    bool solved;
    int variable;
    std::shared_ptr<const std::vector<Value>> values;
    std::vector<Value> avoided;

    /// Whether it comes later. The smaller go first, as they are quick and lower the cutoff.
    bool operator<(const Region& other) const {
      return std::tie(other.cost, solved, variable) < std::tie(cost, other.solved, other.variable);
    }
  };

  void divide(const Region& region) {
    for (int v = region.variable; v < count(problem_.variables); ++v) {
      Region part{region.cost, false, v, region.values, v == region.variable ? region.avoided : std::vector<Value>()};
      part.avoided.push_back((*region.values)[v]);
      if (count(part.avoided) < problem_.variables[v].size()) regions_.push(std::move(part));
    }
  }

  void solve(Region region) {
    Problem part = problem_;
    if (costs_.size() >= wanted_.most)
      part.scale.limit = *std::next(costs_.begin(), static_cast<int>(wanted_.most) - 1);
    for (int v = 0; v < region.variable; ++v)
      part.functions.push_back({"fixed", unless_at(part, v, (*region.values)[v], kForbidden)});
    CostTable avoiding = unless_at(part, region.variable, 0, 0);
    for (const Value value : region.avoided) avoiding.costs[value] = kForbidden;
    part.functions.push_back({"avoided", std::move(avoiding)});
    // Once there is no proof to be had, all regions should have a turn.
    const double left = solver_.seconds_left();
    const double seconds = std::max(left / (count(regions_) + 1), proven_ ? left / 8 : 0.03);
    SideSolver::Answer answer = solver_.solve(part, seconds);
    proven_ = proven_ && answer.proven();
    if (!answer.solved()) return;
    found_({answer.cost, answer.values});
    costs_.insert(region.cost = answer.cost);
    region.solved = true;
    region.values = std::make_shared<const std::vector<Value>>(std::move(answer.values));
    regions_.push(std::move(region));
  }

  Problem problem_;
  const WantedSolutions& wanted_;
  const SideSolver& solver_;
  const Found& found_;
  std::priority_queue<Region> regions_;
  std::multiset<Cost> costs_;
  bool proven_ = true;
};

}  // namespace

void WantedSolutions::select(std::vector<Solution>& solutions) const {
  std::ranges::stable_sort(solutions, {}, &Solution::first);
  for (Solution& next : std::exchange(solutions, {})) {
    const auto is_near = [&](const Solution& other) {
      return std::inner_product(next.second.begin(), next.second.end(), other.second.begin(), 0, std::plus<>(),
                                std::not_equal_to<>()) < differ;
    };
    if (solutions.size() == most || (only_optimal && !solutions.empty() && next.first > solutions[0].first)) return;
    if (std::ranges::none_of(solutions, is_near)) solutions.push_back(std::move(next));
  }
}

bool find_alternatives(const Problem& problem, const Solution& first, const WantedSolutions& wanted,
                       const SideSolver& solver, const Found& found) {
  Problem rest = functions_alone(problem);
  if (wanted.only_optimal) rest.scale.limit = first.first + 1;
  return wanted.differ > 1 ? find_distant(std::move(rest), first, wanted, solver, found)
                           : Partition(std::move(rest), wanted, solver, found).run(first);
}

}  // namespace mva::core
