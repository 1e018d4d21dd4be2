#include "formats/python/program.hpp"

#include <fmt/core.h>

#include <bit>
#include <cmath>

#include "base/index.hpp"
#include "formats/python/interpreter.hpp"

namespace mva::core::python {
namespace {

constexpr std::int64_t kSteps = 10'000'000;  // for one run, beside those for each character
constexpr std::int64_t kStepsPerCharacter = 100;

struct Metered {
  explicit Metered(std::int64_t steps) : before(std::exchange(meter, {steps, 0})) {}
  ~Metered() { meter = before; }
  Meter before;
};

}  // namespace

Program::Program(std::string_view text, bool module) : code_(std::make_unique<Code>(Code{std::string(text), module})) {
  code_->body = parse(code_->text, module, code_->reals);
  code_->names = resolve(code_->body);
}

Object Program::run(const std::vector<Object>& inputs, const Stop& stop, Tracer* tracer) const {
  // Tracing stands for all runs at once.
  const std::int64_t steps = (tracer != nullptr ? 4 : 1) * (kSteps + kStepsPerCharacter * count(code_->text));
  const Metered metered(steps);
  while (true) {
    code_->slots = inputs;
    meter.branch = 0;
    Interpreter interpreter(*code_, stop, tracer);
    try {
      return interpreter.run();
    } catch (const Thaw& thaw) {
      const auto* keeper = static_cast<const Node*>(thaw.keeper);
      keeper->changes = true;
      keeper->kept = {};
    } catch (const Exhausted&) {
      throw Error(fmt::format("the function is past the limit of {} steps", steps), interpreter.line());
    } catch (const Error& error) {
      throw Error(error.what() + interpreter.in_module(), interpreter.line());
    }
  }
}

Object Program::value_of(const Node& expression, const std::vector<Object>& inputs, const Stop& stop) const {
  const Metered metered(kSteps);
  code_->slots = inputs;
  try {
    return Interpreter(*code_, stop, nullptr).run(expression);
  } catch (const Thaw&) {
    throw Error("it changes a constant");
  } catch (const Exhausted&) {
    throw Error("it takes too many steps");
  }
}

Object Program::load(const Stop& stop) const {
  std::vector<Object> inputs;
  for (const Name& name : names())
    inputs.push_back(name.text == "__name__" ? Object::of(std::string("source"))
                                             : predefined(name.text).value_or(Object()));
  run(inputs, stop);
  for (const Object& value : code_->slots) value.freeze(Object::kForGood);
  Object module = module_named("source");
  module.integer = std::bit_cast<std::int64_t>(code_.get());
  return module;
}

void check_cost(const Object& result) {
  if (result.is_integer()) return;
  if (result.type == Object::Type::none) throw Error("the function returns no value");
  if (std::isnan(result.as_real())) throw Error("the cost is not a number (NaN)");
}

}  // namespace mva::core::python
