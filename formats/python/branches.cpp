// Branches on symbols. The path holds the conditions under which the present statement runs.
//
// Those who have returned are not taken off the path: the earliest return wins when they are merged, so what they seem
// to do afterwards does not count.
#include "formats/python/interpreter.hpp"
#include "formats/python/tracer.hpp"

namespace mva::core::python {

void Interpreter::enter(const Object& condition) {
  path_.push_back({condition, std::exchange(meter.branch, ++branches_)});
}

void Interpreter::shorten_path(std::size_t length) {
  for (; path_.size() > length; path_.pop_back()) meter.branch = path_.back().outer_branch;
}

Object Interpreter::path_from(std::size_t first) {
  if (first >= path_.size()) return Object::of(true);
  std::vector<Object> conditions;
  for (const Condition& step : std::span(path_).subspan(first)) conditions.push_back(step.holds);
  return tracer_->all(std::move(conditions));
}

Object Interpreter::guard_of(const Object& collection) {
  for (const Frame* frame = frame_; frame->caller != nullptr; frame = frame->caller) {
    if (!frame->returns.empty()) throw Opaque();  // its caller would see the change even where it has returned
  }
  const auto born = std::ranges::find(path_, collection.content->branch, &Condition::outer_branch);
  return path_from(collection.content->branch == meter.branch ? path_.size()
                   : born == path_.end()                      ? 0
                                                              : born - path_.begin());
}

Interpreter::Locals Interpreter::locals() const {
  Locals values;
  for (const int slot : frame_->function->locals) values.push_back(code_->slots[slot]);
  spend(values.size());
  return values;
}

void Interpreter::set_locals(const Locals& values) {
  for (std::size_t i = 0; i < values.size(); ++i) code_->slots[frame_->function->locals[i]] = values[i];
}

Object Interpreter::evaluate_under(const Object& condition, const std::function<Object()>& value) {
  const std::size_t length = path_.size();
  const auto [depth, code] = std::pair(depth_, code_);
  enter(condition);
  Object result;
  try {
    result = value();
  } catch (const Error& error) {
    result = Object::failure(error.what());
    std::tie(depth_, code_) = std::pair(depth, code);
  }
  shorten_path(length);
  return result;
}

Interpreter::Flow Interpreter::execute_under(const Object& condition, const std::function<Flow()>& body) {
  if (++depth_ > 500) throw Opaque();
  Flow flow = Flow::returns;
  const Object outcome = evaluate_under(condition, [&] { return flow = body(), Object::none(); });
  if (outcome.type == Object::Type::error)
    frame_->returns.emplace_back(tracer_->all({path_from(frame_->path), condition}), outcome);
  --depth_;
  return flow;
}

Interpreter::Flow Interpreter::take_both_ways(const Object& condition, const Node& body, std::span<const Node> rest) {
  const Loop* loop = frame_->loop;
  const auto exits = [&] {
    return loop != nullptr ? std::pair(loop->skips.size(), loop->leaves.size()) : std::pair<std::size_t, std::size_t>();
  };
  const auto exits_before = exits();
  const Locals before = locals();
  const Flow first = execute_under(condition, [&] { return execute(body); });
  const Locals after = locals();
  set_locals(before);
  const Flow second = execute_under(tracer_->negation(condition), [&] { return execute_branch(rest); });
  if (first != Flow::goes_on && second != Flow::goes_on) return std::min(first, second);
  if (second != Flow::goes_on) set_locals(after);
  if (first == second) {
    Exits<Locals> taken{{condition, after}};
    merge_exits(taken, true);
  }
  if (exits() == exits_before) return Flow::goes_on;
  std::vector<Object> gone;
  for (const auto& exit : std::span(loop->skips).subspan(exits_before.first)) gone.push_back(exit.first);
  for (const auto& exit : std::span(loop->leaves).subspan(exits_before.second)) gone.push_back(exit.first);
  enter(tracer_->negation(tracer_->any(std::move(gone))));
  return Flow::goes_on;
}

void Interpreter::merge_exits(Exits<Locals>& exits, bool any_goes_on) {
  if (exits.empty()) return;
  Locals merged = any_goes_on ? locals() : exits.back().second;
  for (auto exit = exits.rbegin() + (any_goes_on ? 0 : 1); exit != exits.rend(); ++exit) {
    for (std::size_t i = 0; i < merged.size(); ++i) {
      // A name that only some assignments have set is read only by those, or Python would raise.
      if (exit->second[i].type == Object::Type::unset) continue;
      merged[i] = merged[i].type == Object::Type::unset ? exit->second[i]
                                                        : tracer_->select(exit->first, exit->second[i], merged[i]);
    }
  }
  set_locals(merged);
  exits.clear();
}

Object Interpreter::merge_returns(Exits<Object> returns) {
  Object result = std::move(returns.back().second);
  returns.pop_back();
  while (!returns.empty()) {
    // A row of returns of one value, like a penalty for each fault, needs one condition.
    const Object value = returns.back().second;
    std::vector<Object> conditions;
    for (; !returns.empty() && (conditions.empty() || is_same(returns.back().second, value)); returns.pop_back())
      conditions.push_back(returns.back().first);
    result = tracer_->select(tracer_->any(std::move(conditions)), value, result);
  }
  return result;
}

}  // namespace mva::core::python
