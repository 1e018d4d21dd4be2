#include "local_solvers/soft/pseudo_costs.hpp"

#include <cmath>

namespace mva::core {
namespace {

constexpr float kOwnMemory = 0.98F;
constexpr float kOverallMemory = 0.999F;
constexpr float kLeastGain = 0.02F;  // of the mean gain, so that one side that gains nothing does not hide the other

}  // namespace

void PseudoCosts::Mean::add(double gain, float memory) {
  sum = memory * sum + static_cast<float>(gain);
  weight = memory * weight + 1;
}

void PseudoCosts::learn(const Side& side, double gain) {
  gains_[side.variable][class_of(side.values)][side.inside ? 1 : 0].add(gain, kOwnMemory);
  overall_.add(gain, kOverallMemory);
}

int PseudoCosts::choose(const SoftNetwork& network) const {
  const float unit = overall_.weight / std::max(overall_.sum, 1e-20F);
  int best = -1;
  double best_score = -1;
  for (const int variable : network.open_variables()) {
    const std::size_t values = network.values(variable).size();
    // With nothing learnt, this makes the score the failures for each value.
    const float untried = std::sqrt(2.0F / static_cast<float>(values));
    double score = network.failures(variable);
    for (const Mean& mean : gains_[variable][class_of(values)])
      score *= (unit * mean.sum + untried) / (mean.weight + 1) + kLeastGain;
    if (score > best_score) std::tie(best, best_score) = std::pair(variable, score);
  }
  return best;
}

}  // namespace mva::core
