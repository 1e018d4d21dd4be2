#include <optional>

#include "base/text.hpp"
#include "formats/python/program.hpp"

namespace mva::core::python {
namespace {

using Kind = Node::Kind;

class Interpreter {
 public:
  Interpreter(const std::vector<Name>& names, std::vector<Object>& slots, const Stop& stop)
      : names_(names), slots_(slots), stop_(stop) {}

  /// The returned value, if this statement returns.
  std::optional<Object> execute(const Node& node) {
    const std::vector<Node>& parts = node.children;
    line = node.line;
    switch (node.kind) {
      case Kind::block:
        for (const Node& statement : parts) {
          if (auto result = execute(statement)) return result;
        }
        return std::nullopt;
      case Kind::branch: {
        const std::size_t chosen = choose(parts);
        return chosen < parts.size() ? execute(parts[chosen]) : std::nullopt;
      }
      case Kind::give_back:
        return evaluate(parts[0]);
      case Kind::assign:
        slots_[node.slot] = evaluate(parts[0]);
        return std::nullopt;
      default:
        evaluate(node);
        return std::nullopt;
    }
  }

  int line = 0;

 private:
  std::size_t choose(const std::vector<Node>& parts) {
    std::size_t at = 0;
    for (; at + 1 < parts.size(); at += 2) {
      if (evaluate(parts[at]).truth()) return at + 1;
    }
    return at;
  }

  std::vector<Object> evaluate_each(const std::vector<Node>& parts, std::size_t first = 0, std::size_t step = 1) {
    std::vector<Object> values;
    values.reserve(parts.size());
    for (std::size_t i = first; i < parts.size(); i += step) values.push_back(evaluate(parts[i]));
    return values;
  }

  Object evaluate(const Node& node) {
    stop_.check();
    const std::vector<Node>& parts = node.children;
    switch (node.kind) {
      case Kind::literal:
        return node.literal;
      case Kind::name:
        if (slots_[node.slot].type == Object::Type::unset)
          throw Error(quote(names_[node.slot].text) + " is used before it is assigned");
        return slots_[node.slot];
      case Kind::negate:
        return negate(evaluate(parts[0]));
      case Kind::plus:
        return arithmetic(Operator::subtract, evaluate(parts[0]), Object::of(std::int64_t{0}));
      case Kind::logical_not:
        return Object::of(!evaluate(parts[0]).truth());
      case Kind::choice:
        return evaluate(parts[choose(parts)]);
      case Kind::call:
        return node.builtin(evaluate_each(parts));
      case Kind::subscript:
        return subscript(evaluate(parts[0]), evaluate(parts[1]));
      case Kind::collection:
        if (node.literal.type != Object::Type::dict) return Object::collection(node.literal.type, evaluate_each(parts));
        return Object::collection(Object::Type::dict, evaluate_each(parts, 0, 2), evaluate_each(parts, 1, 2));
      default:
        return evaluate_chain(node);
    }
  }

  Object evaluate_chain(const Node& node) {
    Object left = evaluate(node.children[0]);
    for (std::size_t i = 1; i < node.children.size(); ++i) {
      if (node.kind == (left.truth() ? Kind::logical_or : Kind::logical_and)) break;
      Object right = evaluate(node.children[i]);
      if (node.kind == Kind::comparison && !compare(node.operators[i - 1], left, right)) return Object::of(false);
      left = node.kind == Kind::arithmetic ? arithmetic(node.operators[i - 1], left, right) : std::move(right);
    }
    return node.kind == Kind::comparison ? Object::of(true) : left;
  }

  const std::vector<Name>& names_;
  std::vector<Object>& slots_;
  const Stop& stop_;
};

}  // namespace

Object Program::run(std::vector<Object>& slots, const Stop& stop) const {
  Interpreter interpreter(names_, slots, stop);
  try {
    return interpreter.execute(body_).value_or(Object::none());
  } catch (const Error& error) {
    throw Error(error.what(), interpreter.line);
  }
}

}  // namespace mva::core::python
