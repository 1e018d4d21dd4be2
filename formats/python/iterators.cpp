// Iterating, for loops, comprehensions and the functions that read a sequence.
#include "base/index.hpp"
#include "formats/python/interpreter.hpp"
#include "formats/python/traced_calls.hpp"

namespace mva::core::python {
namespace {

using Type = Object::Type;

bool has_generator_of(const Object& value, std::int64_t call) {
  if (value.type != Type::iterator) return false;
  const Iterator& iterator = Iterator::in(value);
  return (iterator.node != nullptr && iterator.origin.call == call) ||
         std::ranges::any_of(iterator.items, [&](const Object& source) { return has_generator_of(source, call); });
}

}  // namespace

Object Iterator::make(Kind kind) {
  spend(8);
  const auto content = std::make_shared<Iterator>();
  content->kind = kind;
  return {Type::iterator, 0, 0, content};
}

void Iterator::draw_from(const Object& iterator, Object source) {
  iterator.admit(source);
  iterator.content->items.push_back(std::move(source));
  in(iterator).positions.emplace_back();
}

Object Interpreter::open(const Object& iterable) {
  if (iterable.type == Type::iterator) {
    iterable.edit();
    if (tracer_ != nullptr && std::exchange(Iterator::in(iterable).opened, true)) throw Opaque();
    return iterable;
  }
  if (iterable.is_tally()) return read_tally(iterable, "keys");
  if (iterable.is_symbol()) return Object::tuple(tracer_->items_of(iterable));
  const bool indexed = (iterable.type >= Type::list && iterable.type <= Type::range) || iterable.type == Type::view ||
                       iterable.type == Type::guarded;
  return indexed ? iterable : Object::tuple(iterable.items());
}

bool Interpreter::next(const Object& source, std::size_t& taken, Item& item) {
  spend(1);
  if (source.type == Type::iterator) {
    Iterator& iterator = Iterator::in(source);
    if (std::exchange(iterator.running, true)) throw Error("an iterator reads itself");
    descend(2);
    const bool found = iterator.node != nullptr ? next_generated(source, item) : next_built_in(iterator, item);
    depth_ -= 2;
    iterator.running = false;
    return found;
  }
  const bool view = source.type == Type::view;
  // As in Python, it sees what is done to a list or a dict meanwhile.
  if (taken >= (view ? source.length() : source.content->items.size())) return false;
  item.value = view ? source.viewed(taken) : source.content->items[taken];
  item.guard = source.type == Type::guarded ? source.content->values[taken] : Object::of(true);
  ++taken;
  return true;
}

/// The function of map and filter, and the count of enumerate, are in `values`.
bool Interpreter::next_built_in(Iterator& own, Item& item) {
  using enum Iterator::Kind;
  const auto draw = [&](std::size_t source) { return next(own.items[source], own.positions[source].taken, item); };
  if (own.items.empty() || own.kind == forwards) return !own.items.empty() && draw(0);
  if (own.kind == reversed) {
    std::size_t& left = own.positions[0].taken;
    std::size_t at = left - 1;
    return left-- > 0 && next(own.items[0], at, item) ? true : (own.items.clear(), false);
  }
  if (own.kind == filter) {
    while (draw(0)) {
      const Object test = own.values[0].type == Type::none ? item.value : call_for(item, own.values[0], {item.value});
      const Object holds = tracer_ != nullptr ? traced_truth(*tracer_, test) : Object::of(test.truth());
      if (holds.is_symbol()) item.guard = tracer_->all({item.guard, holds});
      if (holds.is_symbol() || holds.truth()) return true;
    }
    return false;
  }
  std::vector<Object> row;
  row.reserve(own.items.size() + 1);
  if (own.kind == enumerate) row.push_back(own.values[0]);
  for (std::size_t source = 0; source < own.items.size(); ++source) {
    if (!draw(source)) return false;
    if (item.guard.is_symbol() && (own.kind != map || own.items.size() > 1)) throw Opaque();
    row.push_back(std::move(item.value));
  }
  if (own.kind == enumerate) own.values[0] = operate(Operator::add, own.values[0], Object::of(1));
  item.value = own.kind == map ? call_for(item, own.values[0], std::move(row)) : Object::tuple(std::move(row));
  return true;
}

Object Interpreter::call_for(const Item& item, const Object& function, std::vector<Object> arguments) {
  const auto run = [&] { return call(function, {std::move(arguments)}); };
  return item.guard.is_symbol() ? evaluate_under(item.guard, run) : run();
}

Object Interpreter::make_iterator(const Builtin& builtin, const Arguments& arguments) {
  using enum Iterator::Kind;
  const std::string_view name = builtin.name;
  const Iterator::Kind kind = name == "zip"         ? zip
                              : name == "enumerate" ? enumerate
                              : name == "map"       ? map
                              : name == "filter"    ? filter
                                                    : reversed;
  Object iterator = Iterator::make(kind);
  std::span<const Object> sources = arguments.given;
  if (kind == enumerate) {
    const Object* start = arguments.find(1, "start");
    if (start != nullptr && !start->is_symbol()) start->as_whole();
    iterator.content->values = {operate(Operator::add, start != nullptr ? *start : Object::of(0), Object::of(0))};
    sources = sources.first(1);
  } else if (kind == map || kind == filter) {
    iterator.admit(sources[0]);
    iterator.content->values = {sources[0]};
    sources = sources.subspan(1);
  } else if (kind == reversed && (sources[0].type == Type::iterator || sources[0].type == Type::set)) {
    throw Error("cannot reverse " + sources[0].type_name());
  }
  for (const Object& source : sources) Iterator::draw_from(iterator, open(source));
  if (kind == reversed) {
    const Object& source = iterator.content->items[0];
    Iterator::in(iterator).positions[0].taken =
        source.type == Type::view ? source.length() : source.content->items.size();
  }
  return iterator;
}

Object Interpreter::make_generator(const Node& node) {
  Object generator = Iterator::make(Iterator::Kind::generator);
  Iterator::in(generator).node = &node;
  Iterator::in(generator).origin = origin();
  Iterator::draw_from(generator, open(evaluate(node.children[1].children[1])));
  return generator;
}

bool Interpreter::next_generated(const Object& generator, Item& item) {
  Iterator& own = Iterator::in(generator);
  if (own.items.empty()) return false;
  if (!is_active(own.origin)) throw Error("a generator cannot be read outside the call that made it");
  const std::span<const Node> clauses = std::span(own.node->children).subspan(1);
  const auto hold = [&](std::size_t at) {
    const Item& latest = own.positions[at].latest;
    if (latest.guard.is_symbol()) enter(latest.guard);
    if (clauses[at].kind == Kind::for_clause) assign(clauses[at].children[0], latest.value);
  };
  const auto advance = [&](std::size_t at) {
    auto& [taken, latest] = own.positions[at];
    if (clauses[at].kind == Kind::for_clause) return next(own.items[at], taken, latest);
    if (taken++ > 0) return false;
    latest.guard = condition(clauses[at]);
    return latest.guard.is_symbol() || latest.guard.truth();
  };
  const auto leave = [&] { own.items.pop_back(), own.positions.pop_back(); };

  Program::Code* const reader = std::exchange(code_, own.origin.code);
  const std::size_t start = path_.size();
  for (std::size_t at = 0; at + 1 < own.items.size(); ++at) hold(at);
  while (!own.items.empty()) {
    const std::size_t at = own.items.size() - 1;
    if (!advance(at)) {
      leave();
      if (at > 0 && own.positions[at - 1].latest.guard.is_symbol()) shorten_path(path_.size() - 1);
      continue;
    }
    hold(at);
    if (at + 1 == clauses.size()) break;
    const Node& clause = clauses[at + 1];
    Iterator::draw_from(generator, clause.kind == Kind::for_clause ? open(evaluate(clause.children[1])) : Object());
  }
  const bool found = !own.items.empty();
  if (found) {
    const std::vector<Node>& parts = own.node->children[0].children;
    item.value = parts.size() == 1 ? evaluate(parts[0]) : Object::tuple(evaluate_each(parts));
    item.guard = path_from(start);
    while (clauses[own.items.size() - 1].kind != Kind::for_clause) leave();
  }
  shorten_path(start);
  code_ = reader;
  return found;
}

Object Interpreter::listed(const Object& iterable, const std::function<bool(const Object&)>& is_last) {
  if (iterable.type != Type::iterator && iterable.type != Type::view)
    return iterable.is_tally() ? read_tally(iterable, "keys") : iterable;
  const Object source = open(iterable);
  std::vector<Object> values;
  std::vector<Object> guards;
  values.reserve(16);
  std::size_t taken = 0;
  for (Item item; next(source, taken, item);) {
    check_length(count(values) + 1);
    if (item.guard.is_symbol() || !guards.empty()) {
      guards.resize(values.size(), Object::of(true));
      guards.push_back(item.guard);
    }
    const Object& value = values.emplace_back(std::move(item.value));
    if (is_last && !item.guard.is_symbol() && value.type < Type::symbol && is_last(value)) break;
  }
  // Here every assignment has read it to the end.
  if (source.type == Type::iterator && !is_last && path_.empty() && frame_->caller == nullptr)
    Iterator::in(source).opened = false;
  const Type type = guards.empty() ? Type::list : Type::guarded;
  return Object::collection(type, std::move(values), std::move(guards));
}

Object Interpreter::returnable(Object value) {
  if (!has_generator_of(value, frame_->number)) return value;
  Object iterator = Iterator::make(Iterator::Kind::forwards);
  Iterator::draw_from(iterator, listed(value));
  return iterator;
}

}  // namespace mva::core::python
