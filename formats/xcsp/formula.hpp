#pragma once

#include <span>

#include "model/builder.hpp"

namespace mva::core::xcsp {

/// An expression such as `add(X, mul(2, Y))`, over 64-bit integers. True is 1.
class Formula {
 public:
  Formula(std::string_view text, const std::vector<std::string>& parameters, Place place);

  int parameter_count() const { return parameter_count_; }
  /// Empty where the formula is undefined, as on division by zero. Fails on overflow.
  std::optional<std::int64_t> evaluate(std::span<const std::int64_t> arguments) const {
    bool defined = true;
    const std::int64_t result = evaluate(count(nodes_) - 1, arguments, defined);
    return defined ? std::optional(result) : std::nullopt;
  }

 private:
  enum class Operator : std::uint8_t;
  struct Node {
    Operator op;
    std::int64_t number;
    std::vector<int> operands;
  };
  int parse(std::string_view& text, const std::vector<std::string>& parameters, int depth);
  std::int64_t evaluate(int node, std::span<const std::int64_t> arguments, bool& defined) const;
  /// A divisor is not 0.
  std::int64_t apply(Operator op, std::int64_t a, std::int64_t b) const;

  std::vector<Node> nodes_;
  int parameter_count_;
  Place place_;
};

}  // namespace mva::core::xcsp
