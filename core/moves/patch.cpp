#include "moves/patch.hpp"

#include <algorithm>
#include <cmath>

namespace mva::core::moves {

std::span<const Cost> Patch::costs(int function) const {
  std::size_t size = 1;
  for (const int variable : scopes[function]) size *= sizes[variable];
  return {functions[function].costs, size};
}

std::array<Cost, kLanes> Patch::entries(int function, const Pack& pack) const {
  std::array<Cost, kLanes> at{};
  for (const int variable : scopes[function]) {
    for (int lane = 0; lane < kLanes; ++lane) at[lane] = at[lane] * sizes[variable] + pack[variable][lane];
  }
  for (Cost& entry : at) entry = functions[function].costs[entry];
  return at;
}

void Patch::add_function(std::span<const Cost> costs, bool counted) {
  functions.push_back({costs.data(), counted});
  Extent extent;
  const Cost least = *std::min_element(costs.begin(), costs.end());
  for (const Cost cost : costs) {
    extent.hard |= cost >= limit;
    extent.most = std::max(extent.most, cost < limit ? cost : 0);
    extent.step = std::min(extent.step, cost < limit && cost > least ? cost - least : kForbidden);
  }
  extent.least = std::min(least, extent.most);
  extents.push_back(extent);
}

Scale Scale::of(const Patch& patch) {
  Scale scale;
  std::vector<double> ranges;
  for (int function = 0; function < count(patch.functions); ++function) {
    const Cost range = patch.extents[function].most - patch.extents[function].least;
    scale.least_step = std::min(scale.least_step, patch.extents[function].step);
    ranges.push_back(static_cast<double>(range));
    if (range == 0 || !patch.functions[function].counted) continue;
    scale.ranges += range;
    ++scale.functions;
  }
  for (int variable = 0; variable < patch.own_count(); ++variable) {
    double squares = 0;
    for (const Patch::Use& use : patch.uses[variable]) squares += ranges[use.function] * ranges[use.function];
    scale.largest = std::max(scale.largest, std::sqrt(squares));
  }
  return scale;
}

void Scale::merge(const Scale& other) {
  *this = {std::max(largest, other.largest), std::min(least_step, other.least_step), ranges + other.ranges,
           functions + other.functions};
}

}  // namespace mva::core::moves
