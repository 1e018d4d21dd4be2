#include <fmt/core.h>

#include <bit>

#include "base/text.hpp"
#include "formats/python/interpreter.hpp"
#include "formats/python/traced_calls.hpp"

namespace mva::core::python {
namespace {

using Type = Object::Type;
constexpr int kDeepest = 1000;  // of expressions within calls, which the stack must hold

/// A function of a program is a pointer to its node, and a tuple of these.
enum Part { kCode, kMaker, kMakersNumber, kDefaults };

Object pointer(const void* address) {
  return Object::of(std::bit_cast<std::int64_t>(address));
}

}  // namespace

Object Interpreter::evaluate(const Node& node) {
  spend(1);
  if (node.kind == Kind::literal) return node.literal;
  if (node.kind == Kind::name) {
    const Object& value = code_->slots[node.slot];
    if (value.type == Type::unset) throw Error(quote(node.text) + " is used before it is assigned");
    return value;
  }
  if (node.kept.type != Type::unset) return node.kept;
  stop_.check();
  descend(1);
  Object value;
  try {
    value = compute(node);
  } catch (Opaque& opaque) {
    if (opaque.part.empty()) opaque.part = node.text;
    throw;
  }
  --depth_;
  if (node.constant && !node.changes && value.type != Type::iterator) (node.kept = value).freeze(&node);
  return value;
}

Object Interpreter::compute(const Node& node) {
  const std::span<const Node> parts = node.children;
  switch (node.kind) {
    case Kind::negate: {
      const Object value = evaluate(parts[0]);
      return value.is_symbol() ? operate(Operator::multiply, Object::of(-1), value) : negate(value);
    }
    case Kind::plus:
      return operate(Operator::subtract, evaluate(parts[0]), Object::of(0));
    case Kind::invert:
      return operate(Operator::bit_xor, evaluate(parts[0]), Object::of(-1));
    case Kind::logical_not: {
      const Object holds = condition(parts[0]);
      return holds.is_symbol() ? tracer_->negation(holds) : Object::of(!holds.truth());
    }
    case Kind::logical_and:
    case Kind::logical_or:
      return evaluate_logical(node);
    case Kind::arithmetic: {
      Object value = evaluate(parts[0]);
      for (std::size_t i = 1; i < parts.size(); ++i) value = operate(node.operators[i - 1], value, evaluate(parts[i]));
      return value;
    }
    case Kind::comparison:
      return evaluate_comparison(node);
    case Kind::choice:
      return evaluate_choice(parts);
    case Kind::call:
      return evaluate_call(node);
    case Kind::attribute:
      return evaluate_attribute(evaluate(parts[0]), node.words[0]);
    case Kind::subscript: {
      const Object container = evaluate(parts[0]);
      const Object index = evaluate(parts[1]);
      if (container.is_tally()) return read_tally(container, "__getitem__", {&index, 1});
      return tracer_ != nullptr ? traced_subscript(*tracer_, container, index) : subscript(container, index);
    }
    case Kind::slice: {
      const auto cut = [](std::span<const Object> all) { return slice(all[0], all.subspan(1)); };
      return tracer_ != nullptr ? tracer_->attempt(evaluate_each(parts), cut) : cut(evaluate_each(parts));
    }
    case Kind::collection:
      return evaluate_collection(node);
    case Kind::comprehension:
      return evaluate_comprehension(node);
    case Kind::function: {
      const Origin made = origin();
      std::vector<Object> record{pointer(made.code), pointer(made.maker), Object::of(made.call)};
      std::ranges::move(evaluate_each(parts.subspan(1)), std::back_inserter(record));
      Object function = Object::tuple(std::move(record));
      function.freeze(Object::kForGood);
      return {Type::function, pointer(&node).integer, 0, function.content};
    }
    default:
      throw Error("a starred expression cannot stand here");
  }
}

Object Interpreter::operate(Operator op, const Object& a, const Object& b) {
  const bool searches = op == Operator::in || op == Operator::not_in;
  if (searches && b.is_tally()) {
    const Object found = read_tally(b, "__contains__", {&a, 1});
    return op == Operator::in ? found : tracer_->negation(found);
  }
  if (searches && b.type == Type::iterator)
    return operate(op, a, listed(b, [&](const Object& item) { return tracer_ == nullptr && equal(item, a); }));
  if (searches && b.type == Type::view && tracer_ != nullptr) return operate(op, a, listed(b));
  if (tracer_ != nullptr)
    return op >= Operator::equal ? traced_comparison(*tracer_, op, a, b) : tracer_->arithmetic(op, a, b);
  return op >= Operator::equal ? Object::of(compare(op, a, b)) : arithmetic(op, a, b);
}

Object Interpreter::condition(const Node& node) {
  const Object value = evaluate(node);
  try {
    return tracer_ != nullptr ? traced_truth(*tracer_, value) : Object::of(value.truth());
  } catch (const Opaque&) {
    throw Opaque{node.text};
  }
}

std::vector<Object> Interpreter::evaluate_each(std::span<const Node> parts) {
  std::vector<Object> values;
  values.reserve(parts.size());
  for (const Node& part : parts) {
    if (part.kind != Kind::starred) {
      values.push_back(evaluate(part));
      continue;
    }
    std::ranges::move(listed(evaluate(part.children[0])).items(), std::back_inserter(values));
  }
  return values;
}

Object Interpreter::evaluate_choice(std::span<const Node> parts) {
  for (; parts.size() > 1; parts = parts.subspan(2)) {
    const Object holds = condition(parts[0]);
    if (!holds.is_symbol() && holds.truth()) return evaluate(parts[1]);
    if (!holds.is_symbol()) continue;
    if (++depth_ > kDeepest / 4) throw Opaque();
    const Object first = evaluate_under(holds, [&] { return evaluate(parts[1]); });
    const Object second = evaluate_under(tracer_->negation(holds), [&] { return evaluate_choice(parts.subspan(2)); });
    --depth_;
    return tracer_->select(holds, first, second);
  }
  return evaluate(parts[0]);
}

Object Interpreter::evaluate_logical(const Node& node) {
  const bool stops_at = node.kind == Kind::logical_or;
  std::vector<Object> operands;
  for (const Node& part : node.children) {
    // After a symbol, an operand is reached by only some assignments. Which, matters only if it changes something.
    operands.push_back(operands.empty() ? evaluate(part)
                                        : evaluate_under(tracer_->unknown(), [&] { return evaluate(part); }));
    const Object& last = operands.back();
    if (last.is_symbol()) continue;
    if (last.type == Type::error || &part == &node.children.back() || last.truth() == stops_at) break;
    operands.pop_back();
  }
  return operands.size() == 1 ? operands[0] : traced_logical(*tracer_, std::move(operands), stops_at);
}

Object Interpreter::evaluate_comparison(const Node& node) {
  std::vector<Object> open;
  Object left = evaluate(node.children[0]);
  for (std::size_t i = 1; i < node.children.size(); ++i) {
    Object right = evaluate(node.children[i]);
    Object holds = operate(node.operators[i - 1], left, right);
    if (!holds.is_symbol() && !holds.truth()) return holds;
    if (holds.is_symbol()) open.push_back(std::move(holds));
    left = std::move(right);
  }
  return open.empty() ? Object::of(true) : tracer_->all(std::move(open));
}

Object Interpreter::evaluate_collection(const Node& node) {
  const Type type = node.literal.type;
  const auto make = [type](std::span<const Object> all) {
    if (type != Type::dict) return Object::collection(type, {all.begin(), all.end()});
    if (all.size() % 2 != 0) throw Error("a dict is made of pairs");
    std::array<std::vector<Object>, 2> columns;
    for (std::size_t i = 0; i < all.size(); ++i) columns[i % 2].push_back(all[i]);
    return Object::collection(type, std::move(columns[0]), std::move(columns[1]));
  };
  std::vector<Object> items = evaluate_each(node.children);
  if (type <= Type::tuple) return Object::collection(type, std::move(items));
  return tracer_ != nullptr ? tracer_->attempt(std::move(items), make) : make(items);
}

Object Interpreter::evaluate_comprehension(const Node& node) {
  const Type type = node.literal.type;
  Object all = make_generator(node);
  if (type == Type::unset) return all;
  all = listed(all);
  if (type == Type::list) return all;
  return type == Type::set ? all.as_set() : (*builtin_in(find_builtin("dict", 0)))({{all}});
}

Object Interpreter::evaluate_attribute(const Object& object, const std::string& name) {
  if (object.known().type != Type::module)
    throw Error(fmt::format("the attribute {} is not supported, unless it is called", quote(name)));
  if (object.content->text == "math") return find_in_math(name, 0);
  if (object.integer == 0)
    throw Error(fmt::format("the module {} is not supported; only math is", quote(object.content->text)));
  const auto& code = *std::bit_cast<const Program::Code*>(object.integer);
  for (const int slot : code.body.locals) {
    if (code.names[slot].text == name && !code.names[slot].inner && code.slots[slot].type != Type::unset)
      return code.slots[slot];
  }
  throw Error(fmt::format("the source file does not define {}", quote(name)));
}

std::optional<Object> Interpreter::trace_size_of_set(const Node& set) {
  const Object make_set = find_builtin("set", 0);
  const auto& parts = set.children;
  Object items;
  if (set.kind == Kind::call) {
    const bool is_set = parts.size() == 2 && set.words.empty() && parts[1].kind != Kind::starred &&
                        builtin_in(parts[0].literal) == builtin_in(make_set);
    if (!is_set) return std::nullopt;
    items = listed(evaluate(parts[1]));
  } else if (set.literal.type == Type::set && (set.kind == Kind::collection || set.kind == Kind::comprehension)) {
    items = set.kind == Kind::collection ? Object::list(evaluate_each(parts)) : listed(make_generator(set));
  } else {
    return std::nullopt;
  }
  const bool is_sequence = items.type == Type::list || items.type == Type::tuple;
  if (auto size = is_sequence ? tracer_->count_distinct(items.content->items) : std::nullopt) return size;
  return call(find_builtin("len", 0), {{call(make_set, {{items}})}});
}

Object Interpreter::evaluate_call(const Node& node) {
  const Node& callee = node.children[0];
  const bool dotted = callee.kind == Kind::attribute;
  const Object head = evaluate(dotted ? callee.children[0] : callee);
  const std::span<const Node> parts = std::span(node.children).subspan(1);
  if (tracer_ != nullptr && !dotted && parts.size() == 1 && node.words.empty() && !parts[0].constant &&
      builtin_in(head) == builtin_in(find_builtin("len", 0))) {
    if (const auto size = trace_size_of_set(parts[0])) return *size;
  }
  Arguments arguments{evaluate_each(parts.first(parts.size() - node.words.size()))};
  for (std::size_t i = 0; i < node.words.size(); ++i)
    arguments.named.emplace_back(node.words[i], evaluate(parts.last(node.words.size())[i]));
  if (!dotted || head.type == Type::module)
    return call(dotted ? evaluate_attribute(head, callee.words[0]) : head, std::move(arguments));
  if (head.is_tally() && arguments.named.empty()) return read_tally(head, callee.words[0], arguments.given);
  arguments.given.insert(arguments.given.begin(), head);
  if (!head.is_symbol()) return call_builtin(find_method(head, callee.words[0]), std::move(arguments), true);
  if (!arguments.named.empty()) throw Opaque();
  return tracer_->lift(std::move(arguments.given), [&](std::span<const Object> all) {
    const Builtin& method = find_method(all[0], callee.words[0]);
    if (method.changes) throw Opaque();
    return method({{all.begin(), all.end()}});
  });
}

Object Interpreter::call_builtin(const Builtin& builtin, Arguments arguments, bool method) {
  if (builtin.run == nullptr) {
    builtin.check(arguments);
    return builtin.name == "locals" ? named_values() : make_iterator(builtin, arguments);
  }
  if (builtin.name == "len" && arguments.size() == 1 && arguments[0].is_tally())
    arguments.given[0] = read_tally(arguments[0], "keys");
  const bool compares_arguments = builtin.most == kAnyNumber && arguments.size() > 1;  // as in max(a, b)
  if (builtin.iterable >= 0 && builtin.iterable < count(arguments.given) && !compares_arguments) {
    Object& iterable = arguments.given[builtin.iterable];
    const bool any = builtin.name == "any";
    iterable = any || builtin.name == "all"
                   ? listed(iterable, [any](const Object& item) { return item.truth() == any; })
                   : listed(iterable);
  }
  arguments.call = [this](const Object& function, std::vector<Object> given) {
    return call(function, {std::move(given)});
  };
  if (builtin.changes) {
    arguments[0].edit();
    if (tracer_ != nullptr && guard_of(arguments[0]).is_symbol()) throw Opaque();
  }
  return tracer_ != nullptr && !builtin.changes ? traced_call(*tracer_, builtin, arguments, method)
                                                : builtin(arguments);
}

/// locals(), at the top of a program. Modules and built-in functions come from outside, as globals do.
Object Interpreter::named_values() const {
  std::array<std::vector<Object>, 2> columns;
  for (std::size_t slot = 0; slot < code_->names.size(); ++slot) {
    const Name& name = code_->names[slot];
    const Object& value = code_->slots[slot];
    const bool global = !name.assigned && (value.type == Type::module || value.type == Type::function);
    if (name.inner || global || value.type == Type::unset) continue;
    columns[0].push_back(Object::of(name.text));
    columns[1].push_back(value);
  }
  return Object::collection(Type::dict, std::move(columns[0]), std::move(columns[1]));
}

void Interpreter::descend(int levels) {
  if ((depth_ += levels) > kDeepest) throw Error("the calls nest past the limit");
}

Origin Interpreter::origin() const {
  return {code_, frame_->caller != nullptr ? frame_->function : nullptr, frame_->number};
}

bool Interpreter::is_active(const Origin& origin) const {
  const Frame* frame = frame_;
  while (frame != nullptr && frame->function != origin.maker) frame = frame->caller;
  return origin.maker == nullptr || (frame != nullptr && frame->number == origin.call);
}

Object Interpreter::call(const Object& function, Arguments arguments) {
  if (const Builtin* builtin = builtin_in(function)) return call_builtin(*builtin, std::move(arguments), false);
  if (function.type == Type::module) evaluate_attribute(function, "__call__");
  if (function.known().type != Type::function) throw Error("cannot call " + function.type_name());
  const Node& node = *std::bit_cast<const Node*>(function.integer);
  const std::vector<Object>& record = function.content->items;
  const Origin made{std::bit_cast<Program::Code*>(record[kCode].integer),
                    std::bit_cast<const Node*>(record[kMaker].integer), record[kMakersNumber].integer};
  if (!is_active(made)) throw Error("a function cannot be called outside the call that made it");

  Locals own = std::move(arguments.given);
  if (own.size() > node.words.size()) throw Error("a function is given too many arguments");
  own.resize(node.locals.size());
  for (auto& [name, value] : arguments.named) {
    const std::size_t at = std::ranges::find(node.words, name) - node.words.begin();
    if (at == node.words.size() || own[at].type != Type::unset)
      throw Error(fmt::format("the argument {} is unknown or repeated", quote(name)));
    own[at] = std::move(value);
  }
  for (std::size_t at = 0; at < node.words.size(); ++at) {
    if (own[at].type != Type::unset) continue;
    if (node.words.size() - at > record.size() - kDefaults)
      throw Error(fmt::format("the argument {} is missing", quote(node.words[at])));
    own[at] = record[record.size() - (node.words.size() - at)];
  }

  spend(own.size());
  Program::Code& code = *made.code;
  struct SetAside {
    void swap() const {
      for (std::size_t i = 0; i < values.size(); ++i) std::swap(values[i], slots[numbers[i]]);
    }
    ~SetAside() { swap(); }
    Locals& values;
    std::vector<Object>& slots;
    const std::vector<int>& numbers;
  } const aside{own, code.slots, node.locals};
  aside.swap();
  const auto before = std::tuple(std::exchange(code_, &code), line_, module_line_, depth_);
  descend(2);
  Object result = run_body(node, node.children[0]);
  std::tie(code_, line_, module_line_, depth_) = before;
  return result;
}

}  // namespace mva::core::python
