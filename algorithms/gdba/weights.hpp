// GDBA's modifiers: what an agent has added to the costs of its functions, for itself alone.
#pragma once

#include "algorithms/common/best_response.hpp"

namespace mva::core::gdba {

inline constexpr Parameter kModifier{.key = "modifier",
                                     .kind = Parameter::Kind::choice,
                                     .choices = "A|M",
                                     .help = "Weights are added to costs, or multiply them"};
inline constexpr Parameter kViolation{
    .key = "violation",
    .kind = Parameter::Kind::choice,
    .choices = "NZ|NM|MX",
    .help = "A function is violated if not zero, not at its minimum, or at its maximum"};
inline constexpr Parameter kIncreaseMode{.key = "increase_mode",
                                         .kind = Parameter::Kind::choice,
                                         .choices = "E|R|C|T",
                                         .help = "Raise the entry, all own values, all others' values, or the table"};

/// The MVA table counts as one more function, after the shared ones. Costs are taken as the file has them, unless they
/// are negative: then they start at 0. On a forbidden entry, the weight counts as more violations.
class Weights {
 public:
  explicit Weights(const AgentSetup& setup);

  /// The effective cost, but for a constant. See BestResponse::Weigh.
  Score weigh(int function, Score cost, std::span<const Value> values) const;
  /// Raises the weights of the functions that these values violate.
  void raise(std::span<const Value> values, const BestResponse::Rows& rows);

 private:
  enum class Modifier { add, multiply };
  enum class Violation { not_zero, not_minimum, maximum };
  enum class Increase { entry, row, column, table };

  struct Function {
    std::vector<int> keys;  // the variables whose values choose a weight
    Cost offset;
    Score least;
    Score greatest;
    std::size_t slots;
    std::vector<std::int32_t> raised = {};  // empty until one is
  };

  std::size_t slot(const Function& function, std::span<const Value> values) const;
  void raise_if_violated(Function& function, Score cost, std::span<const Value> values);

  bool is_violated(const Function& function, Score cost) const;

  const Subproblem& own_;
  Modifier modifier_;
  Violation violation_;
  double unit_;  // a cost of 1 in the file
  double room_;  // for what one weight adds, so that no sum overflows
  std::vector<Function> functions_;
};

}  // namespace mva::core::gdba
