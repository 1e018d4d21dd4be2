// Finds the clauses of a formula in its syntax.
#include "formats/conditions.hpp"
#include "formats/xcsp/formula.hpp"

namespace mva::core::xcsp {

class Formula::Clauses {
 public:
  Clauses(const Formula& formula, std::span<const Quantity> arguments)
      : nodes_(formula.nodes_), arguments_(arguments) {}

  TwoCosts of_cost(int index) const {
    const Node& node = nodes_[index];
    if (node.op == Operator::choose && nodes_[node.operands[1]].operands.empty())
      return TwoCosts::choose(condition(node.operands[0]), of_cost(node.operands[1]), of_cost(node.operands[2]));
    const Quantity cost = quantity(index);
    if (!cost.terms.empty() || !cost.parts.empty()) throw NoClauses();
    return TwoCosts::constant({cost.constant});
  }

  Condition condition(int index) const {
    using Python = python::Operator;
    const Node& node = nodes_[index];
    const std::vector<int>& operands = node.operands;
    if (node.op >= Operator::eq && node.op <= Operator::lt) {
      constexpr std::array kSame{Python::equal,   Python::not_equal,  Python::greater_equal,
                                 Python::greater, Python::less_equal, Python::less};
      return Condition::compare(kSame[static_cast<int>(node.op) - static_cast<int>(Operator::eq)],
                                quantity(operands[0]), quantity(operands[1]));
    }
    if (node.op == Operator::logical_not) return condition(operands[0]).negated();
    if (node.op != Operator::logical_and && node.op != Operator::logical_or)
      return Condition::compare(Python::not_equal, quantity(index), {});
    Condition result{node.op == Operator::logical_and ? Condition::Kind::all : Condition::Kind::any};
    for (const int operand : operands) result.parts.push_back(condition(operand));
    return result;
  }

 private:
  Quantity quantity(int index) const {
    const Node& node = nodes_[index];
    if (node.op == Operator::constant) return Quantity::number(node.number);
    if (node.op == Operator::parameter) return arguments_[node.number];
    std::vector<Quantity> parts;
    for (const int operand : node.operands) parts.push_back(quantity(operand));
    if (node.op == Operator::neg) return parts[0].negated();
    if (node.op == Operator::abs) return parts[0].absolute();
    if (node.op == Operator::min || node.op == Operator::max)
      return Quantity::extreme(node.op == Operator::min ? Quantity::Kind::least : Quantity::Kind::greatest,
                               std::move(parts));
    if (node.op != Operator::add && node.op != Operator::sub && node.op != Operator::mul) throw NoClauses();
    Quantity result = parts[0];
    for (const Quantity& next : std::span(parts).subspan(1))
      result =
          node.op == Operator::mul ? result.times(next) : result.plus(node.op == Operator::add ? next : next.negated());
    return result;
  }

  const std::vector<Node>& nodes_;
  std::span<const Quantity> arguments_;
};

bool Formula::compares_order() const {
  return std::ranges::any_of(nodes_,
                             [](const Node& node) { return node.op >= Operator::ge && node.op <= Operator::lt; });
}

TwoCosts Formula::two_costs(std::span<const Quantity> arguments) const {
  constexpr int kMostNodes = 500;
  if (count(nodes_) > kMostNodes) throw NoClauses();
  const Clauses clauses(*this, arguments);
  const int root = count(nodes_) - 1;
  return is_boolean() ? TwoCosts{clauses.condition(root), {}, Amount::forbidden()} : clauses.of_cost(root);
}

}  // namespace mva::core::xcsp
