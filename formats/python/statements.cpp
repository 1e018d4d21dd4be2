#include <fmt/core.h>

#include "formats/python/interpreter.hpp"
#include "formats/python/tracer.hpp"

namespace mva::core::python {

std::string Interpreter::in_module() const {
  return module_line_ < 0 ? "" : fmt::format(" (in line {} of its source file)", module_line_ + 1);
}

Object Interpreter::run_body(const Node& function, const Node& body) {
  struct Entered {
    ~Entered() { latest = own.caller; }
    Frame*& latest;
    Frame own;
  } entered{frame_, {&function, frames_++, path_.size(), frame_}};
  Frame& frame = *(frame_ = &entered.own);
  if (execute(body) == Flow::goes_on) frame.returns.emplace_back(Object::of(true), Object::none());
  shorten_path(frame.path);
  return merge_returns(std::move(frame.returns));
}

Interpreter::Flow Interpreter::execute(const Node& node) {
  spend(1);
  stop_.check();
  const std::vector<Node>& parts = node.children;
  (code_ == &main_ ? line_ : module_line_) = node.line;
  if (tracer_ != nullptr && execute_counting(node)) return Flow::goes_on;
  switch (node.kind) {
    case Kind::block: {
      Flow flow = Flow::goes_on;
      depth_ += 2;  // for the stack that it takes
      for (auto statement = parts.begin(); statement != parts.end() && flow == Flow::goes_on; ++statement)
        flow = execute(*statement);
      depth_ -= 2;
      return flow;
    }
    case Kind::branch:
      return execute_branch(parts);
    case Kind::for_loop:
    case Kind::while_loop:
      return execute_loop(node);
    case Kind::give_back: {
      Object value = returnable(evaluate(parts[0]));
      frame_->returns.emplace_back(path_from(frame_->path), std::move(value));
      return Flow::returns;
    }
    case Kind::leave_loop:
    case Kind::skip_rest: {
      Loop& loop = *frame_->loop;
      if (path_.size() > loop.path)
        (node.kind == Kind::leave_loop ? loop.leaves : loop.skips).emplace_back(path_from(loop.path), locals());
      return node.kind == Kind::leave_loop ? Flow::leaves : Flow::skips;
    }
    case Kind::fail:
      throw Error(node.words[0]);
    case Kind::assign: {
      const Object value = evaluate(parts.back());
      for (const Node& target : std::span(parts).first(parts.size() - 1)) assign(target, value);
      return Flow::goes_on;
    }
    case Kind::update:
      update(node);
      return Flow::goes_on;
    default:
      evaluate(node);
      return Flow::goes_on;
  }
}

Interpreter::Flow Interpreter::execute_branch(std::span<const Node> parts) {
  for (; parts.size() > 1; parts = parts.subspan(2)) {
    const Object holds = condition(parts[0]);
    if (holds.is_symbol()) return take_both_ways(holds, parts[1], parts.subspan(2));
    if (holds.truth()) return execute(parts[1]);
  }
  return parts.empty() ? Flow::goes_on : execute(parts[0]);
}

Interpreter::Flow Interpreter::execute_loop(const Node& node) {
  const std::vector<Node>& parts = node.children;
  const bool counted = node.kind == Kind::for_loop;
  Object all = counted ? evaluate(parts[1]) : Object();
  if (all.is_tally()) all = read_tally(all, "keys");
  if (all.type == Object::Type::guarded) return execute_in_any_order(node, all);
  if (all.type >= Object::Type::symbol) throw Opaque{parts[1].text};
  if (counted) all = open(all);
  Loop loop{{}, {}, path_.size()};
  struct Entered {
    ~Entered() { latest = outer; }
    Loop*& latest;
    Loop* outer;
  };
  Flow flow = Flow::goes_on;
  Item item;
  for (std::size_t taken = 0; flow == Flow::goes_on;) {
    const Object more = counted ? Object::of(next(all, taken, item)) : condition(parts[0]);
    if (more.is_symbol() || item.guard.is_symbol()) throw Opaque{parts[counted ? 1 : 0].text};
    if (!more.truth()) break;
    const Entered entered{frame_->loop, std::exchange(frame_->loop, &loop)};
    if (counted) assign(parts[0], item.value);
    flow = execute(parts[counted ? 2 : 1]);
    const bool ends_here = flow == Flow::goes_on || (flow == Flow::skips && loop.skips.empty());
    flow = ends_here || !loop.skips.empty() ? Flow::goes_on : flow;
    merge_exits(loop.skips, ends_here);
    if (path_.size() == loop.path) continue;
    // Those that have left the loop stay out of the rest of it.
    shorten_path(loop.path);
    std::vector<Object> left;
    for (const auto& exit : loop.leaves) left.push_back(exit.first);
    if (!left.empty()) enter(tracer_->negation(tracer_->any(std::move(left))));
  }
  if (flow == Flow::leaves && loop.leaves.empty()) return Flow::goes_on;
  if (!loop.leaves.empty() && !parts.back().children.empty()) throw Opaque{parts[0].text};
  if (loop.leaves.empty()) return flow == Flow::goes_on ? execute(parts.back()) : flow;
  shorten_path(loop.path);
  merge_exits(loop.leaves, flow == Flow::goes_on);
  return Flow::goes_on;
}

void Interpreter::assign(const Node& target, const Object& value) {
  if (target.kind == Kind::name) return static_cast<void>(code_->slots[target.slot] = value);
  const std::vector<Node>& parts = target.children;
  if (target.kind == Kind::subscript) {
    const Object container = evaluate(parts[0]);
    return set_item(container, evaluate(parts[1]), [&](const Object& /*old*/) { return value; });
  }
  const std::vector<Object> items = value.is_symbol() ? tracer_->items_of(value) : listed(value).items();
  const bool starred = std::ranges::count(parts, Kind::starred, &Node::kind) > 0;
  if (starred ? items.size() + 1 < parts.size() : items.size() != parts.size())
    throw Error(fmt::format("cannot unpack {} values into {}", items.size(), parts.size()));
  auto next = items.begin();
  for (const Node& part : parts) {
    const auto first = std::exchange(next, next + (part.kind == Kind::starred ? count(items) + 1 - count(parts) : 1));
    part.kind == Kind::starred ? assign(part.children[0], Object::list({first, next})) : assign(part, *first);
  }
}

void Interpreter::update(const Node& node) {
  const Node& target = node.children[0];
  const Operator op = node.operators[0];
  const Object container = evaluate(target.kind == Kind::name ? target : target.children[0]);
  const Object index = target.kind == Kind::name ? Object() : evaluate(target.children[1]);
  const Object operand = evaluate(node.children[1]);
  const auto updated = [&](const Object& old) {
    if (old.type == Object::Type::unset) throw Error("the dict has no such key");
    if (!old.is_collection() || old.type == Object::Type::tuple || old.type == Object::Type::range)
      return operate(op, old, operand);
    // Lists, sets and dicts change in place.
    if (index.is_symbol()) throw Opaque{target.text};
    if (old.type == Object::Type::list && op == Operator::add)
      return call_builtin(find_method(old, "extend"), {{old, operand}}, true), old;
    if (guard_of(old).is_symbol()) throw Opaque{target.text};
    const Object result = arithmetic(op, old, operand);
    Object::Content& content = old.edit();
    for (const auto* list : {&result.content->items, &result.content->values})
      std::ranges::for_each(*list, [&](const Object& item) { old.admit(item); });
    std::tie(content.items, content.values, content.places) =
        std::tie(result.content->items, result.content->values, result.content->places);
    return old;
  };
  target.kind == Kind::name ? assign(target, updated(container)) : set_item(container, index, updated);
}

void Interpreter::set_item(const Object& container, const Object& index,
                           const std::function<Object(const Object&)>& value) {
  const bool dict = container.known().type == Object::Type::dict;
  if (!dict && container.type != Object::Type::list)
    throw Error("cannot assign to an item of " + container.type_name());
  const std::vector<Object>& keys = container.edit().items;
  const std::vector<Object>& values = container.content->values;
  const Object guard = guard_of(container);
  const auto set = [&](const Object& key, const Object& when) {
    const std::size_t at = dict ? container.find(key) : place_in(container, key);
    if (at == keys.size() && when.is_symbol()) throw Opaque();
    const Object old = at == keys.size() ? Object() : (dict ? values : keys)[at];
    const Object now = when.is_symbol() ? tracer_->select(when, value(old), old) : value(old);
    container.admit(now);
    const std::size_t place = dict ? container.put(key) : at;
    (dict ? container.content->values : container.content->items).at(place) = now;
  };
  if (!index.is_symbol()) return set(index, guard);
  for (const Object& key : tracer_->values_of(index))
    set(key, tracer_->all({guard, tracer_->compare(Operator::equal, index, key)}));
}

}  // namespace mva::core::python
