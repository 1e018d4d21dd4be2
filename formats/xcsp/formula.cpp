#include "formats/xcsp/formula.hpp"

#include <algorithm>

#include "formats/arithmetic.hpp"
#include "formats/python/object.hpp"
#include "formats/xcsp/terms.hpp"

namespace mva::core::xcsp {

Amount Formula::cost(std::span<const std::int64_t> arguments) const {
  try {
    bool defined = true;
    const std::int64_t result = evaluate(count(nodes_) - 1, arguments, defined);
    return !defined || is_boolean() ? require(defined && result != 0) : Amount{result};
  } catch (const python::Error& error) {
    place_.fail(error.what());
  }
}

std::int64_t Formula::evaluate(int index, std::span<const std::int64_t> arguments, bool& defined) const {
  // Most operands are leaves, which are not worth a call.
  const auto value_of = [&](int operand) {
    const Node& own = nodes_[operand];
    return own.op == Operator::parameter  ? arguments[own.number]
           : own.op == Operator::constant ? own.number
                                          : evaluate(operand, arguments, defined);
  };
  const Node& node = nodes_[index];
  if (node.operands.empty()) return value_of(index);
  std::int64_t result = value_of(node.operands[0]);
  if (!defined) return 0;
  if (node.op == Operator::choose) return value_of(node.operands[result != 0 ? 1 : 2]);
  if (node.operands.size() == 1) return apply(node.op, result, 0);
  for (std::size_t i = 1; i < node.operands.size(); ++i) {
    if (node.op == Operator::logical_and && result == 0) return 0;
    if (node.op == Operator::logical_or && result != 0) return 1;
    const std::int64_t next = value_of(node.operands[i]);
    if (next == 0 && is_division(node.op)) defined = false;
    if (!defined) return 0;
    result = apply(node.op, result, next);
  }
  return result;
}

std::int64_t Formula::apply(Operator op, std::int64_t a, std::int64_t b) {
  const auto fitting = [](std::optional<std::int64_t> value) {
    if (!value) throw python::Error("the expression overflows 64-bit integers");
    return value.value();
  };
  switch (op) {
    case Operator::neg:
      return fitting(checked_subtract(0, a));
    case Operator::abs:
      return a < 0 ? fitting(checked_subtract(0, a)) : a;
    case Operator::logical_not:
      return a == 0;
    case Operator::add:
      return fitting(checked_add(a, b));
    case Operator::mul:
      return fitting(checked_multiply(a, b));
    case Operator::min:
      return std::min(a, b);
    case Operator::max:
      return std::max(a, b);
    case Operator::logical_and:
    case Operator::logical_or:
      return b != 0;  // the first operand did not decide
    case Operator::sub:
      return fitting(checked_subtract(a, b));
    case Operator::div:
      return b == -1 ? fitting(checked_subtract(0, a)) : a / b;
    case Operator::remainder:
      return b == -1 ? 0 : a % b;
    case Operator::mod: {
      const std::int64_t rest = apply(Operator::remainder, a, b);
      return rest >= 0 ? rest : b < 0 ? rest - b : rest + b;
    }
    case Operator::pow:
      if (b < 0) throw python::Error("'pow' with a negative exponent has no integer value");
      return fitting(checked_power(a, b));
    case Operator::eq:
      return a == b;
    case Operator::ne:
      return a != b;
    case Operator::ge:
      return a >= b;
    case Operator::gt:
      return a > b;
    case Operator::le:
      return a <= b;
    case Operator::lt:
      return a < b;
    case Operator::logical_xor:
      return (a != 0) != (b != 0);
    default:
      return (a != 0) == (b != 0);
  }
}

}  // namespace mva::core::xcsp
