#include "formats/python/clauses.hpp"

namespace mva::core::python {
namespace {

class ClauseFinder {
 public:
  ClauseFinder(const Program& program, const NamedInputs& inputs, ProblemBuilder& builder,
               const std::function<Amount(const Object&)>& amount_of)
      : program_(program), inputs_(inputs), builder_(builder), amount_of_(amount_of) {}

  /// `rest` is what the statements after it cost, if they return.
  std::optional<TwoCosts> of_statement(const Node& node, std::optional<TwoCosts> rest) {
    const std::vector<Node>& parts = node.children;
    spend();
    if (node.kind == Kind::give_back) return of_cost(parts[0]);
    if (node.kind == Kind::block) {
      for (auto part = parts.rbegin(); part != parts.rend(); ++part) rest = of_statement(*part, std::move(rest));
      return rest;
    }
    if (node.kind != Kind::branch) throw NoClauses();
    std::optional<TwoCosts> result = parts.size() % 2 == 1 ? of_statement(parts.back(), rest) : rest;
    for (std::size_t at = parts.size() / 2; at-- > 0;) {
      const std::optional<TwoCosts> then = of_statement(parts[2 * at + 1], rest);
      result = choose(condition(parts[2 * at]), then, result);
    }
    return result;
  }

 private:
  using Kind = Node::Kind;
  static constexpr int kMostSteps = 2000;
  static constexpr int kMostChoices = 8;  // each may double the condition

  void spend() {
    if (++steps_ > kMostSteps) throw NoClauses();
  }
  TwoCosts choose(const Condition& given, const std::optional<TwoCosts>& then,
                  const std::optional<TwoCosts>& otherwise) {
    if (!then || !otherwise || ++choices_ > kMostChoices) throw NoClauses();
    return TwoCosts::choose(given, *then, *otherwise);
  }

  int variable_of(const Node& node) const { return node.kind == Kind::name ? inputs_.variables[node.slot] : -1; }
  bool varies(const Node& node) const {
    return variable_of(node) >= 0 || std::ranges::any_of(node.children, [&](const Node& part) { return varies(part); });
  }
  Object value(const Node& node) const {
    return node.kind == Kind::literal ? node.literal : program_.value_of(node, inputs_.constants, builder_.stop());
  }
  bool is_boolean(const Node& node) const {
    if (node.kind != Kind::logical_and && node.kind != Kind::logical_or)
      return node.kind == Kind::comparison || node.kind == Kind::logical_not;
    return std::ranges::all_of(node.children, [&](const Node& part) { return is_boolean(part); });
  }

  TwoCosts of_cost(const Node& node) {
    const std::vector<Node>& parts = node.children;
    if (!varies(node)) return TwoCosts::constant(amount_of_(value(node)));
    if (is_boolean(node)) return {condition(node), Amount{1}, Amount{}};
    if (node.kind == Kind::arithmetic && node.operators == std::vector{Operator::multiply}) {
      const int truth = varies(parts[0]) ? 0 : 1;
      if (!is_boolean(parts[truth]) || varies(parts[1 - truth])) throw NoClauses();
      const auto times = [&](bool holds) {
        return amount_of_(arithmetic(Operator::multiply, value(parts[1 - truth]), Object::of(holds)));
      };
      return {condition(parts[truth]), times(true), times(false)};
    }
    if (node.kind != Kind::choice) throw NoClauses();
    TwoCosts result = of_cost(parts.back());
    for (std::size_t at = parts.size() / 2; at-- > 0;)
      result = choose(condition(parts[2 * at]), of_cost(parts[2 * at + 1]), result);
    return result;
  }

  /// Empty unless it calls a built-in function, without keywords.
  std::string_view called(const Node& node) const {
    if (node.kind != Kind::call || !node.words.empty() || node.children[0].kind != Kind::name) return "";
    const int slot = node.children[0].slot;
    const bool built_in = inputs_.variables[slot] < 0 && inputs_.constants[slot].type == Object::Type::function;
    return built_in && !program_.names()[slot].assigned ? std::string_view(program_.names()[slot].text) : "";
  }
  static std::span<const Node> items_of(const Node& node) {
    if (node.kind != Kind::collection || node.literal.type == Object::Type::dict) throw NoClauses();
    return node.children;
  }

  Condition condition(const Node& node) {
    spend();
    std::span<const Node> parts = node.children;
    if (node.kind == Kind::logical_not) return condition(parts[0]).negated();
    Condition result;
    if (node.kind == Kind::comparison) {
      for (std::size_t at = 0; at + 1 < parts.size(); ++at)
        result.parts.push_back(comparison(node.operators[at], parts[at], parts[at + 1]));
      return result;
    }
    const std::string_view name = called(node);
    const bool of_items = (name == "any" || name == "all") && parts.size() == 2;
    if (!of_items && node.kind != Kind::logical_and && node.kind != Kind::logical_or)
      return Condition::compare(Operator::not_equal, quantity(node), {});
    if (name == "any" || node.kind == Kind::logical_or) result.kind = Condition::Kind::any;
    for (const Node& part : of_items ? items_of(parts[1]) : parts) result.parts.push_back(condition(part));
    return result;
  }

  Condition comparison(Operator op, const Node& a, const Node& b) {
    if (op == Operator::not_in) return comparison(Operator::in, a, b).negated();
    if (op == Operator::not_equal) return comparison(Operator::equal, a, b).negated();
    if (op == Operator::in) {
      Condition result{Condition::Kind::any};
      for (const Node& item : items_of(b)) result.parts.push_back(comparison(Operator::equal, a, item));
      return result;
    }
    spend();
    const auto is_label = [&](const Node& node) {
      return variable_of(node) >= 0 && !builder_.numbers_of(variable_of(node)).whole;
    };
    if (op != Operator::equal || (!is_label(a) && !is_label(b)))
      return Condition::compare(op, quantity(a), quantity(b));
    if (!is_label(a)) return comparison(op, b, a);
    const int x = variable_of(a);
    const int y = variable_of(b);
    if (!builder_.numbers_of(x).exact || (varies(b) && (y < 0 || !builder_.numbers_of(y).exact))) throw NoClauses();
    if (y >= 0) return Condition::compare(op, Quantity::variable(x), Quantity::variable(y));
    const Object constant = value(b);
    if (constant.type != Object::Type::text) return Condition::compare(op, Quantity::variable(x), quantity(b));
    const std::optional<Number> number = builder_.number_of_text(constant.as_text());
    return number ? Condition::of(Comparison::is(x, *number)) : Condition::constant(false);
  }

  Quantity quantity(const Node& node) {
    spend();
    std::span<const Node> parts = node.children;
    if (const int variable = variable_of(node); variable >= 0) {
      if (!builder_.numbers_of(variable).whole) throw NoClauses();
      return Quantity::variable(variable);
    }
    if (!varies(node)) {
      const Object constant = value(node);
      if (!constant.is_whole()) throw NoClauses();
      return Quantity::number(constant.integer);
    }
    if (node.kind == Kind::negate) return quantity(parts[0]).negated();
    if (node.kind == Kind::arithmetic) return of_arithmetic(node);
    const std::string_view name = called(node);
    if (name == "abs" && parts.size() == 2) return quantity(parts[1]).absolute();
    if ((name != "min" && name != "max") || parts.size() < 2) throw NoClauses();
    std::vector<Quantity> items;
    for (const Node& item : parts.size() == 2 ? items_of(parts[1]) : parts.subspan(1)) items.push_back(quantity(item));
    return Quantity::extreme(name == "min" ? Quantity::Kind::least : Quantity::Kind::greatest, std::move(items));
  }

  Quantity of_arithmetic(const Node& node) {
    Quantity result = quantity(node.children[0]);
    for (std::size_t at = 0; at < node.operators.size(); ++at) {
      const Operator op = node.operators[at];
      if (op > Operator::multiply) throw NoClauses();
      const Quantity next = quantity(node.children[at + 1]);
      result = op == Operator::multiply ? result.times(next) : result.plus(op == Operator::add ? next : next.negated());
    }
    return result;
  }

  const Program& program_;
  const NamedInputs& inputs_;
  ProblemBuilder& builder_;
  const std::function<Amount(const Object&)>& amount_of_;
  int steps_ = 0;
  int choices_ = 0;
};

}  // namespace

TwoCosts two_costs_of(const Program& program, const NamedInputs& inputs, ProblemBuilder& builder,
                      const std::function<Amount(const Object&)>& amount_of) {
  try {
    if (auto costs = ClauseFinder(program, inputs, builder, amount_of).of_statement(program.body(), {}))
      return std::move(*costs);
  } catch (const Error&) {
    // Its table will say which values raise that, if any do.
  }
  throw NoClauses();
}

}  // namespace mva::core::python
