#include "algorithms/prices/volume.hpp"

namespace mva::core::prices {
namespace {

constexpr double kFirstLength = 0.1;  // in spreads
constexpr double kLengthening = 1.1;  // after a step that raises the bound
constexpr double kShortening = 0.66;  // after so many that do not
constexpr int kPatience = 7;
constexpr double kNewShare = 0.15;  // of the direction
constexpr double kShortest = 0.03;  // of the longest step

}  // namespace

double Volume::step_of_convex(int coupling, double length) const {
  const int equation = lagrangian_.couplings().all[coupling].first_equation;
  const std::span<const Cost> corners = lagrangian_.corners(coupling);
  double before = -INFINITY;
  for (std::size_t at = 0;; ++at) {
    const double price = centre_[equation] + length * (direction_[equation] - static_cast<double>(corners[at]));
    const double slope = at + 1 == corners.size() ? INFINITY
                                                  : static_cast<double>(lagrangian_.cost(coupling, corners[at + 1]) -
                                                                        lagrangian_.cost(coupling, corners[at])) /
                                                        static_cast<double>(corners[at + 1] - corners[at]);
    if (price <= slope) return std::max(price, before);
    before = slope;
  }
}

std::vector<double> Volume::step(const std::vector<double>& prices, double bound, const std::vector<double>& excess) {
  if (direction_.empty()) {
    std::tie(centre_, direction_, bound_) = std::tie(prices, excess, bound);
    longest_ = length_ = kFirstLength * lagrangian_.spread();
  } else if (bound > bound_) {
    std::tie(centre_, bound_, failures_) = std::tuple(prices, bound, 0);
    longest_ = std::max(longest_, length_ *= kLengthening);
  } else if (++failures_ % kPatience == 0) {
    length_ *= kShortening;
  }
  for (std::size_t equation = 0; equation < excess.size(); ++equation)
    direction_[equation] += kNewShare * (excess[equation] - direction_[equation]);

  std::vector<double> next;
  for (int at = 0; at < count(lagrangian_.couplings().all); ++at) {
    for (int left = lagrangian_.couplings().all[at].equations(); left > 0; --left) {
      const int equation = count(next);
      const double length = length_ / lagrangian_.unit(equation) / lagrangian_.unit(equation);
      const double price =
          lagrangian_.is_convex(at) ? step_of_convex(at, length) : centre_[equation] + length * direction_[equation];
      next.push_back(std::clamp(price, -lagrangian_.largest_price(equation), lagrangian_.largest_price(equation)));
    }
  }
  return next;
}

bool Volume::has_converged() const {
  return length_ < kShortest * longest_;
}

}  // namespace mva::core::prices
