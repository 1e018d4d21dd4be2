#include "formats/python/traced_calls.hpp"

#include "base/text.hpp"

namespace mva::core::python {
namespace traced {
namespace {

using Type = Object::Type;
constexpr std::size_t kFewItems = 16;
constexpr std::size_t kLongestStride = 64;  // entries of the best so far, before it gets a variable

bool has_symbols(const Object& list) {
  return list.type == Type::guarded || ((list.type == Type::list || list.type == Type::tuple) &&
                                        std::ranges::any_of(list.content->items, &Object::is_symbol));
}

/// `change` of each item, or `otherwise` where it is not in the list.
template <class Change>
std::vector<Object> each_of(Tracer& tracer, const Object& list, const Object& otherwise, Change&& change) {
  std::vector<Object> items = list.content->items;
  for (std::size_t i = 0; i < items.size(); ++i)
    items[i] = list.type == Type::guarded ? tracer.select(list.content->values[i], change(items[i]), otherwise)
                                          : change(items[i]);
  return items;
}

Object add_up(Tracer& tracer, const std::vector<Object>& items, Object total = Object::of(0)) {
  for (const Object& item : items) total = tracer.arithmetic(Operator::add, total, item);
  return total;
}

std::vector<Object> matches(Tracer& tracer, const Object& list, const Object& wanted) {
  return each_of(tracer, list, Object::of(false),
                 [&](const Object& item) { return tracer.compare(Operator::equal, item, wanted); });
}

std::optional<Object> over_list(Tracer& tracer, std::string_view name, const Arguments& arguments) {
  const Object& list = arguments[0];
  const auto truth = [&](const Object& item) { return traced_truth(tracer, item); };
  const auto same = [](const Object& item) { return item; };
  if (name == "sum") {
    const Object* start = arguments.find(1, "start");
    return add_up(tracer, each_of(tracer, list, Object::of(0), same), start != nullptr ? *start : Object::of(0));
  }
  if (name == "any") return tracer.any(each_of(tracer, list, Object::of(false), truth));
  if (name == "all") return tracer.all(each_of(tracer, list, Object::of(true), truth));
  if (name == "count" && arguments.size() == 2) return add_up(tracer, matches(tracer, list, arguments[1]));
  if (list.type != Type::guarded) return std::nullopt;
  if (name == "len") return add_up(tracer, list.content->values);
  if (name == "list" || name == "tuple") return list;
  return std::nullopt;
}

Continuity continuity_of(std::string_view function) {
  static const auto steps = split_words("int round floor ceil trunc isinf isnan isfinite");
  static const auto smooth = split_words(
      "abs fabs float pow sqrt exp log log2 log10 log1p sin cos tan asin acos atan tanh erf radians degrees");
  if (function == "isclose") return Continuity::closeness;
  if (std::ranges::count(steps, function) > 0) return Continuity::steps;
  return std::ranges::count(smooth, function) > 0 ? Continuity::smooth : Continuity::unknown;
}

/// None stands for "no item so far".
Object guarded_extreme(Tracer& tracer, Operator better, const Arguments& arguments) {
  const Object* fallback = arguments.find(kAnyNumber, "default");
  const Object best = traced_extreme(
      tracer, better, each_of(tracer, arguments[0], Object::none(), [](const Object& item) { return item; }));
  return tracer.lift(
      {best, fallback != nullptr ? *fallback : Object::none()},
      [&](std::span<const Object> x) {
        if (x[0].type == Type::none && fallback == nullptr) throw Error("min or max of nothing");
        return x[x[0].type == Type::none ? 1 : 0];
      },
      Continuity::smooth);
}

}  // namespace
}  // namespace traced

Object traced_truth(Tracer& tracer, const Object& value) {
  if (value.type == Object::Type::guarded) return tracer.any(value.content->values);
  if (!value.is_symbol()) return Object::of(value.truth());
  if (tracer.is_sum(value)) return tracer.compare(Operator::not_equal, value, Object::of(0));
  // Of a number, this compares with 0.
  return tracer.lift(
      {value, Object::of(0)}, [](std::span<const Object> x) { return Object::of(x[0].truth()); },
      Continuity::comparison);
}

Object traced_logical(Tracer& tracer, std::vector<Object> operands, bool stops_at) {
  // Where each operand that ends it has the same value, as with 0 and 1, it only matters whether any does.
  std::vector<Object> stoppers;
  std::vector<Object> stops;
  bool alike = true;
  const Object last = operands.back();
  operands.pop_back();
  for (const Object& operand : operands) {
    const Object holds = traced_truth(tracer, operand);
    stops.push_back(stops_at ? holds : tracer.negation(holds));
    alike = alike && !tracer.is_approximate(operand);
    for (const Object& value : alike ? tracer.values_of(operand) : std::vector<Object>()) {
      if (value.type == Object::Type::error || value.truth() != stops_at) continue;
      if (stoppers.empty()) stoppers.push_back(value);
      alike = alike && is_same(stoppers[0], value);
    }
  }
  if (alike && !stoppers.empty()) {
    // If the last is of the same kind it joins the others, so that a hard constraint can fall apart.
    const std::vector<Object> values = last.is_symbol() && !tracer.is_sum(last) && !tracer.is_approximate(last)
                                           ? tracer.values_of(last)
                                           : std::vector<Object>();
    const auto stopper = std::ranges::find_if(values, [&](const Object& value) { return is_same(value, stoppers[0]); });
    const bool joins =
        values.size() == 2 && stopper != values.end() && values[stopper == values.begin() ? 1 : 0].is_number();
    if (!joins) return tracer.select(tracer.any(std::move(stops)), stoppers[0], last);
    stops.push_back(
        tracer.lift({last}, [&](std::span<const Object> x) { return Object::of(is_same(x[0], stoppers[0])); }));
    return tracer.select(tracer.any(std::move(stops)), stoppers[0], values[stopper == values.begin() ? 1 : 0]);
  }
  Object result = last;
  for (std::size_t i = operands.size(); i-- > 0;) result = tracer.select(stops[i], operands[i], result);
  return result;
}

Object traced_comparison(Tracer& tracer, Operator op, const Object& a, const Object& b) {
  if (op != Operator::in && op != Operator::not_in) return tracer.compare(op, a, b);
  // An approximate number can be compared with each item, but not be looked up.
  const bool one_by_one =
      a.is_symbol() && b.is_collection() && b.length() <= traced::kFewItems && tracer.is_approximate(a);
  if (!one_by_one && !traced::has_symbols(b)) return tracer.compare(op, a, b);
  const Object found = tracer.any(traced::matches(tracer, b, a));
  return op == Operator::in ? found : tracer.negation(found);
}

Object traced_subscript(Tracer& tracer, const Object& container, const Object& index) {
  if (container.is_symbol())
    return tracer.lift({container, index}, [](std::span<const Object> x) { return subscript(x[0], x[1]); });
  if (!index.is_symbol())
    return tracer.attempt({index}, [&](std::span<const Object> x) { return subscript(container, x[0]); });
  std::vector<std::pair<Object, Object>> choices;
  for (const Object& key : container.is_collection() && container.content->keeper == nullptr ? tracer.values_of(index)
                                                                                             : std::vector<Object>()) {
    try {
      choices.emplace_back(key, key.type == Object::Type::error ? key : subscript(container, key));
    } catch (const Error& error) {
      choices.emplace_back(key, Object::failure(error.what()));
    }
  }
  if (std::ranges::none_of(
          choices, [](const auto& choice) { return choice.second.is_symbol() || choice.second.is_collection(); }))
    return tracer.lift({index}, [&](std::span<const Object> x) { return subscript(container, x[0]); });
  Object result = choices.back().second;
  for (auto choice = choices.rbegin() + 1; choice != choices.rend(); ++choice)
    result = tracer.select(
        tracer.lift({index}, [&](std::span<const Object> x) { return Object::of(is_same(x[0], choice->first)); }),
        choice->second, result);
  return result;
}

Object traced_extreme(Tracer& tracer, Operator better, const std::vector<Object>& items) {
  if (const auto best = tracer.extreme_of_sums(better, items)) return *best;
  Object best = items.at(0);
  for (const Object& item : std::span(items).subspan(1)) {
    if (items.size() > 2 && item.is_symbol() && tracer.entries_of(best) > traced::kLongestStride)
      best = tracer.named(best);
    best = tracer.lift(
        {best, item},
        [better](std::span<const Object> x) {
          const bool absent = x[0].type == Object::Type::none || x[1].type == Object::Type::none;
          return x[(absent ? x[0].type == Object::Type::none : compare(better, x[1], x[0])) ? 1 : 0];
        },
        Continuity::smooth);
  }
  return best;
}

Object traced_call(Tracer& tracer, const Builtin& builtin, const Arguments& arguments, bool method) {
  const std::string_view name = builtin.name;
  const bool on_list = arguments.size() >= 1 && arguments.size() <= builtin.most && traced::has_symbols(arguments[0]);
  if (const auto result = on_list ? traced::over_list(tracer, name, arguments) : std::nullopt) return *result;
  if ((name == "min" || name == "max") && arguments.find(kAnyNumber, "key") == nullptr) {
    const Operator better = name == "min" ? Operator::less : Operator::greater;
    if (arguments.size() > 1) return traced_extreme(tracer, better, arguments.given);
    if (on_list)
      return arguments[0].type == Object::Type::guarded ? traced::guarded_extreme(tracer, better, arguments)
                                                        : traced_extreme(tracer, better, arguments[0].content->items);
  }
  if (name == "float" && arguments.size() == 1 && tracer.is_sum(arguments[0]))
    return tracer.arithmetic(Operator::multiply, arguments[0], Object::of(1.0));
  if (name == "bool" && arguments.size() == 1) return traced_truth(tracer, arguments[0]);
  if (method && name == "get" && arguments.size() > 1 && arguments[1].is_symbol()) {
    const Object found = tracer.compare(Operator::in, arguments[1], Object::tuple(arguments[0].items()));
    return tracer.select(
        found, found.is_symbol() || found.truth() ? traced_subscript(tracer, arguments[0], arguments[1]) : found,
        arguments.size() > 2 ? arguments[2] : Object::none());
  }
  return tracer.attempt(
      arguments.given,
      [&](std::span<const Object> given) {
        return builtin({{given.begin(), given.end()}, arguments.named, arguments.call});
      },
      method || arguments.size() < builtin.least ? Continuity::unknown : traced::continuity_of(name));
}

}  // namespace mva::core::python
