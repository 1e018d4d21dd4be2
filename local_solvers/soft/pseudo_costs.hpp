// Chooses the variable to branch on, by how often its functions have failed (Boussemart and others 2004) and how much
// its branches have raised the bound (pseudo-costs; Benichou and others 1971). Any choice gives the same answer.
//
// Gains are kept by the size of the domain. So the search learns for itself whether few values go first, as under hard
// constraints, or many, as where near values behave alike and a halved domain already pays.
#pragma once

#include <array>
#include <bit>

#include "local_solvers/soft/soft_network.hpp"

namespace mva::core {

class PseudoCosts {
 public:
  /// One side of a choice.
  struct Side {
    int variable;
    std::size_t values;  ///< before the choice
    bool inside;
  };

  explicit PseudoCosts(std::size_t variables) : gains_(variables) {}

  /// -1 if all have one value.
  int choose(const SoftNetwork& network) const;
  /// `gain` is a share of the gap at the root.
  void learn(const Side& side, double gain);

 private:
  static constexpr std::size_t kSizes = 8;

  /// Older gains count less.
  struct Mean {
    float sum = 0;
    float weight = 0;

    void add(double gain, float memory);
  };

  /// 2 values, up to 4, up to 8, and so on.
  static std::size_t class_of(std::size_t values) {
    return std::min<std::size_t>(std::bit_width((values - 1) / 2), kSizes - 1);
  }

  std::vector<std::array<std::array<Mean, 2>, kSizes>> gains_;  // by variable, size and side
  Mean overall_{1e-3, 1};
};

}  // namespace mva::core
