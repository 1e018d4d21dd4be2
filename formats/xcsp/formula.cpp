#include "formats/xcsp/formula.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "formats/arithmetic.hpp"
#include "model/limits.hpp"

namespace mva::core::xcsp {

// In the order of kNames.
enum class Formula::Operator : std::uint8_t {
  neg,
  abs,
  logical_not,
  add,
  mul,
  min,
  max,
  logical_and,
  logical_or,
  sub,
  div,
  mod,
  pow,
  eq,
  ne,
  ge,
  gt,
  le,
  lt,
  logical_xor,
  iff,
  choose,
  constant,
  parameter
};

namespace {

const std::vector<std::string> kNames{"neg", "abs", "not", "add", "mul", "min", "max", "and", "or",  "sub", "div",
                                      "mod", "pow", "eq",  "ne",  "ge",  "gt",  "le",  "lt",  "xor", "iff", "if"};

bool take(std::string_view& text, char wanted) {
  text = trim(text);
  if (!text.starts_with(wanted)) return false;
  text.remove_prefix(1);
  return true;
}

}  // namespace

Formula::Formula(std::string_view text, const std::vector<std::string>& parameters, Place place)
    : parameter_count_(count(parameters)), place_(place) {
  parse(text, parameters, 0);
  if (!trim(text).empty()) place.fail(fmt::format("unexpected {} after the expression", quote(trim(text))));
}

int Formula::parse(std::string_view& text, const std::vector<std::string>& parameters, int depth) {
  if (depth > limits::kNesting)
    place_.fail(fmt::format("the expression nests past the limit of {} levels", limits::kNesting));
  text = trim(text);
  const std::string_view word = text.substr(0, text.find_first_of("(), \t\n"));
  text.remove_prefix(word.size());
  Node node{Operator::constant, 0, {}};
  if (take(text, '(')) {
    const auto name = std::find(kNames.begin(), kNames.end(), word);
    if (name == kNames.end()) place_.fail(unknown("operator", word, kNames));
    node.op = static_cast<Operator>(name - kNames.begin());
    do {
      node.operands.push_back(parse(text, parameters, depth + 1));
    } while (take(text, ','));
    if (!take(text, ')')) place_.fail(fmt::format("a ')' is missing after the operands of {}", quote(word)));
    const int wanted = node.op <= Operator::logical_not ? 1 : node.op == Operator::choose ? 3 : 2;
    const bool any_number = node.op >= Operator::add && node.op <= Operator::logical_or;
    if (any_number ? count(node.operands) < wanted : count(node.operands) != wanted) {
      place_.fail(fmt::format("{} takes {} operands, not {}", quote(word), wanted, node.operands.size()));
    }
  } else if (const auto parameter = std::find(parameters.begin(), parameters.end(), word);
             parameter != parameters.end()) {
    node = {Operator::parameter, parameter - parameters.begin(), {}};
  } else if (const auto number = parse_integer(word)) {
    node.number = *number;
  } else if (lower(word) == "true" || lower(word) == "false") {
    node.number = lower(word) == "true" ? 1 : 0;
  } else {
    place_.fail(word.empty() ? "an operand is missing in the expression" : unknown("parameter", word, parameters));
  }
  nodes_.push_back(std::move(node));
  return count(nodes_) - 1;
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
    if (next == 0 && (node.op == Operator::div || node.op == Operator::mod)) defined = false;
    if (!defined) return 0;
    result = apply(node.op, result, next);
  }
  return result;
}

std::int64_t Formula::apply(Operator op, std::int64_t a, std::int64_t b) const {
  const auto fitting = [&](std::optional<std::int64_t> value) {
    if (!value) place_.fail("the expression overflows 64-bit integers");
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
    case Operator::mod:
      return b == -1 ? 0 : a % b;
    case Operator::pow:
      if (b < 0) place_.fail("'pow' with a negative exponent has no integer value");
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
