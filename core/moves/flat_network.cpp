#include "moves/flat_network.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace mva::core::moves {

std::span<const Cost> FlatNetwork::costs(int function) const {
  std::size_t size = 1;
  for (const int variable : scopes[function]) size *= sizes[variable];
  return {functions[function].costs, size};
}

std::array<Cost, kLanes> FlatNetwork::entries(int function, const Pack& pack) const {
  std::array<Cost, kLanes> at{};
  for (const int variable : scopes[function]) {
    for (int lane = 0; lane < kLanes; ++lane) at[lane] = at[lane] * sizes[variable] + pack[variable][lane];
  }
  for (Cost& entry : at) entry = functions[function].costs[entry];
  return at;
}

FlatNetwork::Extent FlatNetwork::Extent::of(std::span<const Cost> costs, Cost limit) {
  Extent extent;
  const Cost least = *std::min_element(costs.begin(), costs.end());
  for (const Cost cost : costs) {
    extent.hard |= cost >= limit;
    extent.most = std::max(extent.most, cost < limit ? cost : 0);
    extent.step = std::min(extent.step, cost < limit && cost > least ? cost - least : kForbidden);
  }
  extent.least = std::min(least, extent.most);
  return extent;
}

void FlatNetwork::add_function(std::span<const Cost> costs, bool counted) {
  functions.push_back({costs.data(), counted});
  extents.push_back(Extent::of(costs, limit));
}

CostRanges CostRanges::of(const FlatNetwork& network) {
  CostRanges result;
  std::vector<double> ranges;
  for (int function = 0; function < count(network.functions); ++function) {
    const Cost range = network.extents[function].most - network.extents[function].least;
    result.least_step = std::min(result.least_step, network.extents[function].step);
    ranges.push_back(static_cast<double>(range));
    if (range == 0 || !network.functions[function].counted) continue;
    result.ranges += range;
    ++result.functions;
  }
  for (int variable = 0; variable < network.own_count(); ++variable) {
    double squares = 0;
    for (const FlatNetwork::Use& use : network.uses[variable]) squares += ranges[use.function] * ranges[use.function];
    result.largest = std::max(result.largest, std::sqrt(squares));
  }
  return result;
}

void CostRanges::merge(const CostRanges& other) {
  *this = {std::max(largest, other.largest), std::min(least_step, other.least_step), add(ranges, other.ranges),
           functions + other.functions};
}

CostRanges CostRanges::rounded() const {
  const auto up = [](Cost cost) {
    return cost == 0 ? 0 : std::min(static_cast<Cost>(std::bit_ceil(static_cast<std::uint64_t>(cost))), kLargestTotal);
  };
  return {largest > 0 ? std::exp2(std::ceil(std::log2(largest))) : 0,
          least_step < kForbidden ? up(least_step) : kForbidden, up(ranges), functions};
}

}  // namespace mva::core::moves
