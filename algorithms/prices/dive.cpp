#include "algorithms/prices/dive.hpp"

#include "base/random.hpp"

namespace mva::core::prices {
namespace {

constexpr int kRoundsOfAStep = 10;
constexpr double kToleranceOfAStep = 0.1;
constexpr double kFixedInAStep = 0.15;  // of the aggregates that are free

/// Returns false if the mix has no column of a free aggregate.
bool fix_more(Branch& branch, std::vector<std::pair<ColumnId, double>> shares, std::vector<char>& fixed,
              Random& random) {
  const std::size_t before = branch.fixed.size();
  const auto fix = [&](ColumnId id) {
    if (std::exchange(fixed[id.aggregate], 1) == 0) branch.fixed.push_back(id);
  };
  // Most aggregates are outside a small neighbourhood, and have no choice anyway.
  for (auto& [id, share] : shares) {
    if (before == 0 && branch.neighbourhood.share < 1 && share > 1 - 1e-4) fix(id);
    share *= 1 + 0.1 * random.unit();
  }
  std::ranges::sort(shares, std::greater<>(), &std::pair<ColumnId, double>::second);
  const double wanted = count(branch.fixed) + std::max(1.0, kFixedInAStep * (count(fixed) - count(branch.fixed)));
  for (auto next = shares.begin(); next != shares.end() && count(branch.fixed) + 1 <= wanted; ++next) fix(next->first);
  return branch.fixed.size() > before;
}

}  // namespace

Task<bool> dive(Relaxation& relaxation, int aggregates, Branch branch) {
  Random random(branch.neighbourhood.key);
  std::vector<char> fixed(aggregates);
  do {
    co_await relaxation.enter(branch);  // which offers its rows
    if (count(branch.fixed) == aggregates) break;
    co_await relaxation.generate(branch, kRoundsOfAStep, kToleranceOfAStep);
  } while (!relaxation.seems_closed(branch) && fix_more(branch, relaxation.mix().shares, fixed, random));
  co_return !branch.fixed.empty();
}

}  // namespace mva::core::prices
