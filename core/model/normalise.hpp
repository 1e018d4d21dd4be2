#pragma once

#include "model/builder.hpp"
#include "mva/error.hpp"

namespace mva::core {

struct CostOverflow : InputError {
  using InputError::InputError;
};

/// Turns the costs of a file into exact, non-negative costs to be minimised, on one scale. Refuses what could overflow.
class Normaliser {
 public:
  /// The functions that the problem already has are brought to the new scale too.
  explicit Normaliser(Problem& problem);

  /// Adds `function` to the problem with these costs.
  void add(Function function, std::span<const Amount> entries, Place place);
  void finish(const Warn& warn);

 private:
  struct Note {
    Place place;
    int decimals = 0;
    double rounding = 0;
    Wide reach = 0;  // what the function can add to the size of a total, in units of the ninth decimal place
  };

  Problem& problem_;
  std::vector<Note> notes_;
};

/// Sets the scale's limit, which follows its offset.
void apply_upper_bound(Problem& problem);
/// Throws CostOverflow.
void raise_decimals(Problem& problem, int decimals);

}  // namespace mva::core
