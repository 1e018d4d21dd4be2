// Counts that a program keeps in a dict, whose keys are there only for some assignments.
//
// The usual ways to write one are taken as a whole, so that each key's count stays a plain sum. Such a dict can be read
// only in the ways that are here, and in none that depends on the order of its keys. Anything else is Opaque.
#include "formats/python/interpreter.hpp"
#include "formats/python/traced_calls.hpp"

namespace mva::core::python {

struct Tally {
  Object counts;                // a plain dict of all keys that it can have
  std::vector<Object> present;  // by key: the conditions, one of which puts it there
  Object zero;                  // the count of a key that is absent
  bool positive = true;         // a key is there exactly if its count is above 0
  Object last_key = {};         // it is there wherever that branch is taken
  int last_branch = 0;
};

namespace tallies {
namespace {

using Kind = Node::Kind;
using Type = Object::Type;

/// A statement that puts `key` into `dict` if it is new, and adds `amount`, if there is one.
struct Step {
  const Node* dict;
  const Node* key;
  const Node* amount;
  Object zero = Object::of(0);
};

bool has_call(const Node& node) {
  return node.kind == Kind::call || std::ranges::any_of(node.children, has_call);
}

bool is_alike(const Node& a, const Node& b) {
  return a.kind == b.kind && a.slot == b.slot && a.operators == b.operators && a.words == b.words &&
         is_same(a.literal, b.literal) && std::ranges::equal(a.children, b.children, is_alike);
}

bool reads(const Node& node, int slot) {
  return (node.kind == Kind::name && node.slot == slot) ||
         std::ranges::any_of(node.children, [&](const Node& part) { return reads(part, slot); });
}

bool is_zero(const Node& node) {
  return node.kind == Kind::literal && node.literal.is_number() && !node.literal.truth();
}

bool is_item(const Node& node) {
  return node.kind == Kind::subscript && node.children[0].kind == Kind::name && !has_call(node.children[1]);
}

bool assigns_item(const Node& node) {
  return node.kind == Kind::assign && node.children.size() == 2 && is_item(node.children[0]);
}

/// dict.method(key, 0)
std::optional<Step> with_default(const Node& node, std::string_view method) {
  const std::vector<Node>& parts = node.children;
  if (node.kind != Kind::call || parts.size() != 3 || !node.words.empty() || parts[0].kind != Kind::attribute ||
      parts[0].words[0] != method || parts[0].children[0].kind != Kind::name || has_call(parts[1]) ||
      !is_zero(parts[2]))
    return std::nullopt;
  return Step{parts[0].children.data(), &parts[1], nullptr, parts[2].literal};
}

/// The other operand of a sum of two.
template <class Test>
const Node* added_to(const Node& sum, Test&& is_old) {
  if (sum.kind != Kind::arithmetic || sum.operators != std::vector{Operator::add}) return nullptr;
  return is_old(sum.children[0]) ? &sum.children[1] : is_old(sum.children[1]) ? sum.children.data() : nullptr;
}

/// Of `d[k] += amount` or `d[k] = d[k] + amount`.
const Node* increment_in(const Node& node) {
  if (node.kind == Kind::update)
    return is_item(node.children[0]) && node.operators[0] == Operator::add ? &node.children[1] : nullptr;
  return assigns_item(node)
             ? added_to(node.children[1], [&](const Node& old) { return is_alike(old, node.children[0]); })
             : nullptr;
}

bool is_about(const Node& item, const Step& step) {
  return is_alike(item.children[0], *step.dict) && is_alike(item.children[1], *step.key);
}

/// `if k not in d: d[k] = 0`, or `if k in d: d[k] += amount` with `else: d[k] = amount`, either way round.
std::optional<Step> step_of_branch(const Node& node) {
  const Node& test = node.children[0];
  if (test.kind != Kind::comparison || test.operators.size() != 1 || node.children.size() > 3) return std::nullopt;
  const bool if_new = test.operators[0] == Operator::not_in;
  if (!if_new && test.operators[0] != Operator::in) return std::nullopt;
  Step step{&test.children[1], test.children.data(), nullptr};
  const auto only = [&](std::size_t at) {
    return at < node.children.size() && node.children[at].kind == Kind::block && node.children[at].children.size() == 1
               ? node.children[at].children.data()
               : nullptr;
  };
  const Node* first = only(if_new ? 1 : 2);
  const Node* later = only(if_new ? 2 : 1);
  if (first == nullptr || !assigns_item(*first) || !is_about(first->children[0], step)) return std::nullopt;
  if (node.children.size() == 2 && is_zero(first->children[1])) return step.zero = first->children[1].literal, step;
  step.amount = later != nullptr ? increment_in(*later) : nullptr;
  const bool fits =
      step.amount != nullptr && is_about(later->children[0], step) && is_alike(*step.amount, first->children[1]);
  return fits ? std::optional(step) : std::nullopt;
}

std::optional<Step> step_of(const Node& node) {
  if (node.kind == Kind::branch) return step_of_branch(node);
  if (!assigns_item(node)) return with_default(node, "setdefault");
  std::optional<Step> step;
  const Node* amount = added_to(node.children[1], [&](const Node& old) {
    return (step = with_default(old, "get")) && is_about(node.children[0], *step);
  });
  return amount != nullptr ? (step->amount = amount, step) : std::nullopt;
}

/// Whether it only adds to names that it does not read, and returns one constant.
bool is_order_free(const Node& node, const Node& body, const Node*& returned) {
  const std::vector<Node>& parts = node.children;
  if (node.kind == Kind::give_back)
    return (parts[0].constant || parts[0].kind == Kind::literal || parts[0].kind == Kind::attribute) &&
           is_alike(*(returned = returned != nullptr ? returned : parts.data()), parts[0]);
  if (node.kind == Kind::update) {
    const auto is_read = [&](const auto& self, const Node& own) -> bool {
      if (own.kind == Kind::update) return reads(own.children[1], parts[0].slot);
      return own.kind < Kind::block
                 ? reads(own, parts[0].slot)
                 : std::ranges::any_of(own.children, [&](const Node& part) { return self(self, part); });
    };
    return parts[0].kind == Kind::name && node.operators[0] <= Operator::subtract && !is_read(is_read, body);
  }
  return (node.kind == Kind::block || node.kind == Kind::branch) && std::ranges::all_of(parts, [&](const Node& part) {
           return (node.kind == Kind::branch && part.kind < Kind::block) || is_order_free(part, body, returned);
         });
}

Object presence(Tracer& tracer, const Tally& tally, std::size_t at) {
  const Object& total = tally.counts.content->values[at];
  if (!tally.positive) return tracer.any(tally.present[at].content->items);
  // It then reads the same total as whatever reads the count.
  if (tracer.is_sum(total)) tracer.entries_of(total);
  return tracer.compare(Operator::greater, total, Object::of(0));
}

Object presences(Tracer& tracer, const Tally& tally) {
  std::vector<Object> conditions;
  while (conditions.size() < tally.present.size()) conditions.push_back(presence(tracer, tally, conditions.size()));
  return Object::list(std::move(conditions));
}

Object as_key(Tracer& tracer, const Object& key) {
  return key.is_symbol() ? key : tracer.lift({key}, [](std::span<const Object> x) { return x[0]; });
}

bool has_last_key(const Tally& tally, const Object& key) {
  return tally.last_branch == meter.branch && is_same(tally.last_key, key);
}

}  // namespace
}  // namespace tallies

void Interpreter::count_in(const Object& dict, const Object& key, const Object& zero,
                           const std::optional<Object>& amount) {
  const Object guard = guard_of(dict);
  Object::Content& content = dict.edit();
  if (!content.tally) {
    content.tally = std::make_shared<Tally>(
        Tally{Object::collection(dict.type, content.items, content.values), {}, zero, content.items.empty()});
    while (content.tally->present.size() < content.items.size())
      content.tally->present.push_back(Object::list({Object::of(true)}));
    // Whatever looks at it without asking for its tally finds only the unknown.
    content.items = content.values = {tracer_->unknown()};
    content.places.clear();
  }
  Tally& tally = *content.tally;
  const std::vector<Object> amounts = !amount                    ? std::vector{zero}
                                      : tracer_->is_sum(*amount) ? std::vector{zero}
                                                                 : tracer_->values_of(*amount);
  if (!is_same(zero, tally.zero) || !std::ranges::all_of(amounts, &Object::is_number)) throw Opaque();
  tally.positive = tally.positive &&
                   std::ranges::all_of(amounts, [](const Object& own) { return own.is_whole() && own.integer > 0; });
  const Object index = tallies::as_key(*tracer_, key);
  for (const Object& own : tracer_->values_of(index)) {
    const Object when = tracer_->all({guard, tracer_->compare(Operator::equal, index, own)});
    const std::size_t at = tally.counts.put(own.known());
    Object& total = tally.counts.content->values[at];
    if (at == tally.present.size()) tally.present.push_back(Object::list({})), total = zero;
    tally.present[at].content->items.push_back(when);
    if (amount) total = tracer_->arithmetic(Operator::add, total, tracer_->select(when, *amount, Object::of(0)));
  }
  std::tie(tally.last_key, tally.last_branch) = std::pair(key, meter.branch);
}

bool Interpreter::execute_counting(const Node& node) {
  if (const auto step = tallies::step_of(node)) {
    const Object dict = evaluate(*step->dict);
    if (dict.type != Object::Type::dict) return false;
    const Object key = evaluate(*step->key);
    const Object index = tallies::as_key(*tracer_, key);
    if (!dict.is_tally() && !index.is_symbol() && !guard_of(dict).is_symbol()) return false;
    const auto is_there = [&](const Object& own) { return dict.find(own) < dict.length(); };
    const bool is_complete = !dict.is_tally() && std::ranges::all_of(tracer_->values_of(index), is_there);
    const auto amount = step->amount != nullptr ? std::optional(evaluate(*step->amount)) : std::nullopt;
    if (!is_complete) return count_in(dict, key, step->zero, amount), true;
    if (amount) set_item(dict, index, [&](const Object& old) { return operate(Operator::add, old, *amount); });
    return true;
  }
  const Node* increment = tallies::increment_in(node);
  if (increment == nullptr) return false;
  const Object container = evaluate(node.children[0].children[0]);
  const Object key = evaluate(node.children[0].children[1]);
  if (container.is_tally()) {
    if (!tallies::has_last_key(*container.content->tally, key)) throw Opaque{node.children[0].text};
    return count_in(container, key, container.content->tally->zero, evaluate(*increment)), true;
  }
  if (node.kind == Kind::update || !key.is_symbol()) return false;
  const bool amount_first = increment == node.children[1].children.data();
  const Object amount = evaluate(*increment);
  set_item(container, key, [&](const Object& old) {
    if (old.type == Object::Type::unset) throw Opaque();
    return amount_first ? operate(Operator::add, amount, old) : operate(Operator::add, old, amount);
  });
  return true;
}

Object Interpreter::read_tally(const Object& dict, std::string_view method, std::span<const Object> arguments) {
  const Tally& tally = *dict.content->tally;
  const Object::Content& counts = *tally.counts.content;
  if (arguments.empty()) {
    if (tracer_->adds_in_order() || (method != "keys" && method != "values" && method != "items")) throw Opaque();
    std::vector<Object> items = method == "values" ? counts.values : counts.items;
    for (std::size_t at = 0; method == "items" && at < items.size(); ++at)
      items[at] = Object::tuple({items[at], counts.values[at]});
    return Object::collection(Object::Type::guarded, std::move(items),
                              tallies::presences(*tracer_, tally).content->items);
  }
  const Object key = tallies::as_key(*tracer_, arguments[0]);
  const bool is_there = tallies::has_last_key(tally, arguments[0]);
  const auto get = [&](const std::vector<Object>& values, const Object& otherwise) {
    const Object all = Object::collection(Object::Type::dict, counts.items, values);
    return traced_call(*tracer_, find_method(all, "get"), {{all, key, otherwise}}, true);
  };
  const auto contains = [&] {
    return is_there ? Object::of(true) : get(tallies::presences(*tracer_, tally).content->items, Object::of(false));
  };
  if (method == "__contains__") return contains();
  if ((method != "get" && method != "__getitem__") || arguments.size() > 2) throw Opaque();
  const Object otherwise = arguments.size() == 2 ? arguments[1]
                           : method == "get"     ? Object::none()
                                                 : Object::failure("the dict has no such key");
  const Object value = get(counts.values, tally.zero);
  if (is_same(otherwise, tally.zero)) return value;
  Object result = tracer_->select(contains(), value, otherwise);
  if (result.type == Object::Type::error) throw Error(result.content->text);
  return result;
}

Interpreter::Flow Interpreter::execute_in_any_order(const Node& loop, const Object& guarded) {
  const std::vector<Node>& parts = loop.children;
  if (const Node* returned = nullptr; tracer_->adds_in_order() ||
                                      !tallies::is_order_free(parts[2], parts[2], returned) ||
                                      !parts.back().children.empty())
    throw Opaque{parts[1].text};
  const Object::Content& all = *guarded.content;
  for (std::size_t at = 0; at < all.items.size(); ++at) {
    if (!all.values[at].is_symbol() && !all.values[at].truth()) continue;
    assign(parts[0], all.items[at]);
    if ((all.values[at].is_symbol() ? take_both_ways(all.values[at], parts[2], {}) : execute(parts[2])) !=
        Flow::goes_on)
      return Flow::returns;
  }
  // Which item was the last is not known.
  for (const int slot : frame_->function->locals) {
    if (tallies::reads(parts[0], slot)) code_->slots[slot] = tracer_->unknown();
  }
  return Flow::goes_on;
}

}  // namespace mva::core::python
