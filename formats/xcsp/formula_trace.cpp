#include "formats/python/traced_calls.hpp"
#include "formats/xcsp/formula.hpp"
#include "formats/xcsp/terms.hpp"

namespace mva::core::xcsp {

class Formula::Trace {
 public:
  using Object = python::Object;
  struct Result {
    Object value;
    Object undefined = Object::of(false);
  };

  Trace(const Formula& formula, python::Tracer& tracer, std::span<const Object> arguments)
      : nodes_(formula.nodes_), tracer_(tracer), arguments_(arguments) {}

  Result of(int index) {
    const Node& node = nodes_[index];
    if (node.op == Operator::constant) return {Object::of(node.number)};
    if (node.op == Operator::parameter) return {arguments_[node.number]};
    std::vector<Object> values;
    std::vector<Object> faults;
    for (const int operand : node.operands) {
      Result result = of(operand);
      values.push_back(std::move(result.value));
      faults.push_back(std::move(result.undefined));
    }
    Object undefined = node.divides ? undefined_of(node.op, values, faults) : Object::of(false);
    return {value_of(node.op, std::move(values)), std::move(undefined)};
  }

  Object truth(const Object& value) { return python::traced_truth(tracer_, value); }

 private:
  Object undefined_of(Operator op, const std::vector<Object>& values, std::vector<Object> faults) {
    if (op == Operator::choose) return tracer_.any({faults[0], tracer_.select(truth(values[0]), faults[1], faults[2])});
    if (is_division(op)) faults.push_back(tracer_.negation(truth(values[1])));
    if (op != Operator::logical_and && op != Operator::logical_or) return tracer_.any(std::move(faults));
    Object later = faults.back();
    for (std::size_t i = values.size() - 1; i-- > 0;) {
      const Object goes_on = op == Operator::logical_and ? truth(values[i]) : tracer_.negation(truth(values[i]));
      later = tracer_.any({faults[i], tracer_.all({goes_on, later})});
    }
    return later;
  }

  Object value_of(Operator op, std::vector<Object> values) {
    using Python = python::Operator;
    const auto fold = [&](Python with) {
      Object result = values[0];
      for (const Object& next : std::span(values).subspan(1)) result = tracer_.arithmetic(with, result, next);
      return result;
    };
    if (op >= Operator::eq && op <= Operator::lt) {
      constexpr std::array kSame{Python::equal,   Python::not_equal,  Python::greater_equal,
                                 Python::greater, Python::less_equal, Python::less};
      return tracer_.compare(kSame[static_cast<int>(op) - static_cast<int>(Operator::eq)], values[0], values[1]);
    }
    switch (op) {
      case Operator::add:
        return fold(Python::add);
      case Operator::sub:
        return fold(Python::subtract);
      case Operator::mul:
        return fold(Python::multiply);
      case Operator::neg:
        return tracer_.arithmetic(Python::subtract, Object::of(0), values[0]);
      case Operator::min:
      case Operator::max:
        return python::traced_extreme(tracer_, op == Operator::min ? Python::less : Python::greater, values);
      case Operator::logical_not:
        return tracer_.negation(truth(values[0]));
      case Operator::logical_and:
      case Operator::logical_or:
        for (Object& value : values) value = truth(value);
        return op == Operator::logical_and ? tracer_.all(std::move(values)) : tracer_.any(std::move(values));
      case Operator::choose:
        return tracer_.select(truth(values[0]), values[1], values[2]);
      case Operator::logical_xor:
      case Operator::iff:
        return tracer_.compare(op == Operator::iff ? Python::equal : Python::not_equal, truth(values[0]),
                               truth(values[1]));
      default:
        return tracer_.lift(std::move(values), [op](std::span<const Object> x) {
          const std::int64_t last = x.back().as_whole();
          return Object::of(is_division(op) && last == 0 ? 0 : apply(op, x[0].as_whole(), last));
        });
    }
  }

  const std::vector<Node>& nodes_;
  python::Tracer& tracer_;
  std::span<const Object> arguments_;
};

python::Object Formula::trace(python::Tracer& tracer, std::span<const python::Object> arguments) const {
  Trace trace(*this, tracer, arguments);
  const auto [value, undefined] = trace.of(count(nodes_) - 1);
  const python::Object allowed = traced_require(tracer, tracer.negation(undefined));
  return tracer.arithmetic(python::Operator::add, is_boolean() ? traced_require(tracer, trace.truth(value)) : value,
                           allowed);
}

}  // namespace mva::core::xcsp
