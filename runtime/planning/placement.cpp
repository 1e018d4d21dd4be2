// Blocks in the order of the file, or the heaviest party first to the rank with the least so far.
#include "runtime/planning/placement.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace mva::core {
namespace {

/// Only the ratios matter. Tables and searches grow with a variable's functions, and faster than their number.
double expected_work(const Part& part) {
  const Subproblem& own = part.subproblem;
  std::vector<double> functions(own.sizes.size(), 1);
  for (const auto* tables : {&own.local, &own.shared}) {
    for (const CostTable& table : *tables) {
      for (const int variable : table.scope) functions[variable] += table.arity() - 1;
    }
  }
  double work = count(part.sums.factors) + count(part.sums.clauses);
  for (int variable = 0; variable < own.own_count; ++variable)
    work += own.sizes[variable] * std::pow(functions[variable], 2);
  return work;
}

}  // namespace

std::vector<int> place_in_order(const Skeleton& skeleton, int ranks) {
  const int parties = count(skeleton.parties);
  std::vector<int> rank_of;
  for (const int party : skeleton.party_of)
    rank_of.push_back(parties <= ranks ? party : static_cast<int>(std::int64_t{party} * ranks / parties));
  return rank_of;
}

std::vector<int> place_by_work(const Skeleton& skeleton, std::span<const Part> parts, int ranks) {
  std::vector<double> work(skeleton.parties.size(), 1);
  for (const Part& part : parts) work[skeleton.party_of[part.subproblem.agent]] += expected_work(part);
  std::vector<int> parties(work.size());
  std::iota(parties.begin(), parties.end(), 0);
  std::ranges::stable_sort(parties, std::greater(), [&](int party) { return work[party]; });
  std::vector<double> loads(ranks);
  std::vector<int> rank_of_party(work.size());
  for (const int party : parties) {
    rank_of_party[party] = static_cast<int>(std::ranges::min_element(loads) - loads.begin());
    loads[rank_of_party[party]] += work[party];
  }
  std::vector<int> rank_of;
  for (const int party : skeleton.party_of) rank_of.push_back(rank_of_party[party]);
  return rank_of;
}

}  // namespace mva::core
