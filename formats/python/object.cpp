#include "formats/python/object.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "base/random.hpp"
#include "base/text.hpp"
#include "formats/python/big_integers.hpp"
#include "model/limits.hpp"

namespace mva::core::python {
namespace {

using Type = Object::Type;
constexpr std::size_t kFewKeys = 16;
constexpr std::size_t kStepsPerContent = 6;

void sink(const Object& object, int level, const Object::Content* holder) {
  if (!object.content || object.type == Type::text || object.content->level >= level) return;
  if (object.content.get() == holder) throw Error("a list or dict cannot hold itself");
  if (level > limits::kNesting) throw Error(fmt::format("a list nests past the limit of {} levels", limits::kNesting));
  spend(object.content->items.size());
  for (const auto* list : {&object.content->items, &object.content->values}) {
    for (const Object& item : *list) sink(item, level + 1, holder);
  }
  object.content->level = level;
}

void index_keys(Object::Content& content, std::size_t from) {
  for (std::size_t at = from; at < content.items.size(); ++at) {
    // What holds a NaN equals nothing, so it could only lengthen the search for its like.
    if (content.places.empty() || equal(content.items[at], content.items[at]))
      content.places.emplace(hash_of(content.items[at]), at);
  }
}

std::string quoted(const std::string& text) {
  const char mark = text.find('\'') != std::string::npos && text.find('"') == std::string::npos ? '"' : '\'';
  std::string result(1, mark);
  for (const char c : text)
    result += c == '\n' ? "\\n" : c == '\t' ? "\\t" : c == mark || c == '\\' ? std::string{'\\', c} : std::string{c};
  return result + mark;
}

}  // namespace

const void* const Object::kForGood = &kFewKeys;

void check_length(double items) {
  if (items > kMostItems) throw Error(fmt::format("a string or list is past the limit of {} items", kMostItems));
}

std::uint64_t hash_of(const Object& object) {
  if (object.known().is_whole()) return mix(0, object.integer);
  if (object.is_number()) {
    const bool whole = object.real >= -0x1p63 && object.real < 0x1p63 && object.real == std::trunc(object.real);
    return mix(0, whole ? static_cast<std::int64_t>(object.real) : std::bit_cast<std::int64_t>(object.real));
  }
  if (!object.content) return 0;
  const Object::Content& content = *object.content;
  spend(content.items.size() + content.text.size() / 16);
  std::uint64_t hash = stable_hash(content.text);
  for (std::size_t i = 0; i < content.items.size(); ++i) {
    const std::uint64_t beside = object.type == Type::dict  ? hash_of(content.values[i])
                                 : object.type == Type::set ? 0
                                                            : i;
    hash += mix(hash_of(content.items[i]), beside);
  }
  return hash;
}

std::size_t Object::find(const Object& wanted) const {
  const std::vector<Object>& items = content->items;
  if (content->places.empty()) {
    const auto found = std::ranges::find_if(items, [&](const Object& item) { return equal(item, wanted); });
    spend((found - items.begin()) / 4);
    return found - items.begin();
  }
  const auto [begin, end] = content->places.equal_range(hash_of(wanted));
  const auto found = std::find_if(begin, end, [&](const auto& place) { return equal(items[place.second], wanted); });
  return found == end ? items.size() : found->second;
}

bool equal(const Object& a, const Object& b) {
  if (a.is_number() && b.is_number()) return std::is_eq(order_of(a, b));
  if (a.known().type == Type::view || b.known().type == Type::view)
    return a.is_like_a_set() && b.is_like_a_set() ? equal(a.as_set(), b.as_set()) : a.content == b.content;
  if (a.type != b.type) return false;
  if (a.type == Type::iterator) return a.content == b.content;
  if (!a.content) return a.integer == b.integer;
  const Object::Content& x = *a.content;
  const Object::Content& y = *b.content;
  spend(1 + x.text.size() / 64);
  if (x.text != y.text || x.items.size() != y.items.size()) return false;
  for (std::size_t i = 0; i < x.items.size(); ++i) {
    spend(1);
    const std::size_t j = a.type >= Type::set ? b.find(x.items[i]) : i;
    if (j == y.items.size() || (a.type < Type::set && !equal(x.items[i], y.items[j]))) return false;
    if (a.type == Type::dict && !equal(x.values[i], y.values[j])) return false;
  }
  return true;
}

Object Object::of(std::string value) {
  check_length(static_cast<double>(value.size()));
  spend(kStepsPerContent + value.size() / 16);
  return {Type::text, 0, 0, std::make_shared<Content>(Content{std::move(value), {}, {}})};
}

Object Object::failure(std::string cause) {
  Object object = of(std::move(cause));
  object.type = Type::error;
  return object;
}

Object Object::collection(Type type, std::vector<Object> items, std::vector<Object> values) {
  check_length(static_cast<double>(items.size()));
  spend(kStepsPerContent + items.size());
  Object result{type, 0, 0, std::make_shared<Content>()};
  for (const auto* list : {&items, &values}) {
    for (const Object& item : *list) sink(item, 1, nullptr);
  }
  if (type != Type::set && type != Type::dict) {
    result.content->items = std::move(items);
    result.content->values = std::move(values);
    return result;
  }
  for (std::size_t i = 0; i < items.size(); ++i) {
    const std::size_t at = result.put(items[i]);
    if (type == Type::dict) result.content->values[at] = std::move(values[i]);
  }
  return result;
}

Object Object::view_of(const Object& dict, View view) {
  Object result = collection(Type::view, {dict});
  result.integer = view;
  return result;
}

Object Object::viewed(std::size_t at) const {
  const Content& dict = *content->items[0].content;
  return integer == kItems ? tuple({dict.items[at], dict.values[at]})
                           : (integer == kKeys ? dict.items : dict.values)[at];
}

Object Object::as_set() const {
  return type == Type::set ? *this : collection(Type::set, items());
}

Object::Content& Object::edit() const {
  if (content->keeper == kForGood) throw Error("a function cannot change a value of a domain or of a source file");
  if (content->keeper != nullptr) throw Thaw{content->keeper};
  return *content;
}

void Object::admit(const Object& item) const {
  check_length(static_cast<double>(content->items.size() + 1));
  spend(2);
  sink(item, content->level + 1, content.get());
}

std::size_t Object::put(const Object& key) const {
  if (key.type == Type::list || (key.type >= Type::dict && key.type <= Type::iterator))
    throw Error(fmt::format("a {} cannot be a key", key.type_name()));
  hash_of(key);  // a symbol must not hide in a small set
  const std::size_t at = find(key);
  if (at < content->items.size()) return at;
  admit(key);
  content->items.push_back(key);
  if (type == Type::dict) content->values.push_back(none());
  if (at >= kFewKeys || !content->places.empty()) index_keys(*content, content->places.empty() ? 0 : at);
  return at;
}

void Object::erase(std::size_t at) const {
  spend(content->items.size() / (content->places.empty() ? 8 : 1));
  content->items.erase(content->items.begin() + static_cast<std::ptrdiff_t>(at));
  if (type == Type::dict) content->values.erase(content->values.begin() + static_cast<std::ptrdiff_t>(at));
  if (!std::exchange(content->places, {}).empty()) index_keys(*content, 0);
}

void Object::freeze(const void* keeper) const {
  if (type < Type::list || type > Type::iterator || content->keeper != nullptr) return;
  content->keeper = keeper;
  for (const auto* list : {&content->items, &content->values}) {
    for (const Object& item : *list) item.freeze(keeper);
  }
}

const Object& Object::known() const {
  if (type >= Type::symbol || is_tally()) throw Opaque();
  return *this;
}

double Object::as_real() const {
  if (!known().is_number()) throw Error(fmt::format("expected a number, but got {}", type_name()));
  if (type == Type::big && std::isinf(real)) throw Error("an integer is too large for a float");
  return is_whole() ? static_cast<double>(integer) : real;
}

std::int64_t Object::as_whole() const {
  if (type == Type::big) throw Error("an integer is past the limit of 64 bits, which holds here");
  if (!known().is_whole()) throw Error(fmt::format("expected an integer, but got {}", type_name()));
  return integer;
}

const std::string& Object::as_text() const {
  if (known().type != Type::text) throw Error(fmt::format("expected a string, but got {}", type_name()));
  spend(content->text.size() / 16);
  return content->text;
}

bool Object::truth() const {
  if (known().type >= Type::iterator) return true;
  if (type == Type::view) return length() > 0;
  return content ? !content->text.empty() || !content->items.empty() : integer != 0 || real != 0;
}

std::vector<Object> Object::items() const {
  if (known().is_collection()) {
    spend(content->items.size());
    std::vector<Object> all = content->items;
    // Python leaves a set's order open, but small numbers come out in order there, and programs rely on that.
    if (type == Type::set && std::ranges::all_of(all, &Object::is_whole)) std::ranges::sort(all, {}, &Object::integer);
    return all;
  }
  if (type == Type::view) {
    std::vector<Object> all;
    for (spend(length()); all.size() < length();) all.push_back(viewed(all.size()));
    return all;
  }
  if (type == Type::iterator) throw Error("an iterator is not supported here; make a list of it");
  if (type != Type::text) throw Error(fmt::format("cannot iterate over {}", type_name()));
  std::vector<Object> characters;
  const std::string& text = content->text;
  for (std::size_t at = 0, end = 1; at < text.size(); at = end++) {
    while (end < text.size() && (static_cast<unsigned char>(text[end]) & 0xc0) == 0x80) ++end;
    characters.push_back(of(text.substr(at, end - at)));
  }
  return characters;
}

std::size_t Object::length() const {
  if (type == Type::view) return content->items[0].length();
  if (!known().is_collection() && type != Type::text) throw Error(type_name() + " has no length");
  return type == Type::text ? items().size() : content->items.size();
}

std::string Object::type_name() const {
  constexpr std::array kNames{"nothing",  "None",   "bool",  "int",  "float", "int",       "str",
                              "list",     "tuple",  "range", "set",  "dict",  "dict view", "iterator",
                              "function", "module", "value", "list", "error", "float"};
  return kNames[static_cast<std::size_t>(type)];
}

std::string Object::repr() const {
  return type == Type::text ? quoted(as_text()) : str();
}

std::string Object::str() const {
  if (known().type == Type::text || type == Type::big) return content->text;
  if (type == Type::range || type > Type::dict) throw Error(fmt::format("str() of a {} is not supported", type_name()));
  if (type == Type::boolean) return integer != 0 ? "True" : "False";
  if (type == Type::integer) return std::to_string(integer);
  if (type == Type::real) {
    const std::string text = std::isnan(real) ? "nan" : fmt::format("{}", real);
    return text.find_first_of(".en") == std::string::npos ? text + ".0" : text;
  }
  if (!is_collection()) return type_name();
  std::vector<std::string> parts;
  for (const Object& item : items()) {
    parts.push_back(item.repr() + (type == Type::dict ? ": " + content->values[parts.size()].repr() : ""));
    spend(parts.back().size() / 8);
  }
  const std::string inside = join(parts, ", ");
  if (type == Type::tuple) return "(" + inside + (parts.size() == 1 ? ",)" : ")");
  return type == Type::list ? "[" + inside + "]" : type == Type::set && parts.empty() ? "set()" : "{" + inside + "}";
}

}  // namespace mva::core::python
