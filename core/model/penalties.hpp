// A penalty such as 1e20 does not fit beside small costs, and stands for "forbidden".
//
// It is only taken so if it is more than all the other costs together can differ by. Then any assignment without one is
// better than any with one, and the optimum stays, unless every assignment has one.
#pragma once

#include <array>
#include <cmath>
#include <span>

#include "model/amount.hpp"

namespace mva::core {

class PenaltySizes {
 public:
  explicit PenaltySizes(bool maximise) : maximise_(maximise) { least_above_.fill(INFINITY); }

  void add(std::span<const Amount> function);
  /// The highest power of ten from which on costs can be forbidden so that the rest fit, if there is one.
  std::optional<double> threshold() const;

 private:
  static constexpr int kLeastPower = 6;
  static constexpr int kPowers = 14;

  bool maximise_;
  // These by power of ten.
  std::array<double, kPowers> reach_{};  // of the other costs together
  std::array<double, kPowers> least_above_{};
  std::array<int, kPowers> decimals_{};
};

/// Returns whether there were any.
bool forbid_penalties(std::span<Amount> function, double threshold, bool maximise);

}  // namespace mva::core
