#include "moves/penalties.hpp"

#include <algorithm>
#include <cmath>

namespace mva::core::moves {

void Penalties::adapt(std::span<const Pack> packs, const PenaltyRule& penalty_rule) {
  constexpr float kMostDoublings = 40;
  // Rewriting a function's rows takes longer than a sweep over them, so penalties move in steps.
  const auto step_of = [](float doublings) { return static_cast<int>(std::floor(4 * doublings)); };
  const bool anew = std::exchange(first_, penalty_rule.first) != penalty_rule.first || penalty_rule.forgets;
  if (penalty_rule.forgets) doublings_.assign(doublings_.size(), 0);
  for (int index = 0; index < count(doublings_); ++index) {
    int violations = 0;
    for (const Pack& pack : packs) {
      for (const Cost entry : network_.entries(rows_.hard()[index], pack))
        violations += entry >= network_.limit ? 1 : 0;
    }
    const float excess =
        static_cast<float>(violations) / static_cast<float>(kLanes * count(packs)) - penalty_rule.tolerated;
    const int before = step_of(doublings_[index]);
    doublings_[index] = std::clamp(doublings_[index] + penalty_rule.pace * excess, -kMostDoublings, kMostDoublings);
    const int step = step_of(doublings_[index]);
    if (anew || step != before)
      rows_.set_penalty(index, std::ldexp(first_ * std::array{1.0F, 1.19F, 1.41F, 1.68F}[step & 3], step >> 2));
  }
}

}  // namespace mva::core::moves
