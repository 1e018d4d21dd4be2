// The numbers that clauses and resources take a variable's values for.
#pragma once

#include <unordered_map>

#include "model/problem.hpp"

namespace mva::core {

/// No whole number, duration or demand may be larger in size, so that their sums cannot overflow.
inline constexpr Number kLargestNumber = Number{1} << 40;

/// A whole number stands for itself, and a truth value for 0 or 1. Any other value gets a number beyond those, which is
/// the same for equal labels.
class Numberer {
 public:
  struct Entry {
    Numbers numbers;
    bool whole = true;  ///< all are
    bool exact = true;  ///< none is a real number or too large, so equal values have equal numbers
  };

  /// Keeps to the numbers that this problem has.
  void start_from(const Problem& problem);
  const Entry& of(const Domain& domain);
  /// Nothing if no domain so far has this text.
  std::optional<Number> of_text(const std::string& text) const;

 private:
  static constexpr Number kFirstOther = 16 * kLargestNumber;

  std::unordered_map<Domain, Entry> domains_;
  std::unordered_map<std::string, Number> others_;  // by their JSON
  Number next_other_ = kFirstOther;
};

}  // namespace mva::core
