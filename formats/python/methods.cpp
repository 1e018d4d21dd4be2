// The common methods of lists, tuples, sets, dicts and strings. Letters and spaces are those of ASCII.
#include <algorithm>
#include <array>

#include "base/index.hpp"
#include "base/text.hpp"
#include "formats/python/builtins.hpp"

namespace mva::core::python {
namespace methods {
namespace {

using A = const Arguments&;
using Type = Object::Type;

bool has(A a) {
  return a[0].find(a[1].known()) < a[0].content->items.size();
}

std::size_t place_of(A a) {
  if (!has(a)) throw Error(quote(a[1].repr()) + " is not in the " + a[0].type_name());
  return a[0].find(a[1]);
}

Object insert(const Object& list, std::int64_t at, const Object& item) {
  std::vector<Object>& items = list.content->items;
  list.admit(item);
  const std::int64_t place = std::clamp<std::int64_t>(at < 0 ? at + count(items) : at, 0, count(items));
  spend((items.size() - place) / 8);
  items.insert(items.begin() + place, item);
  return Object::none();
}

Object extend(A a) {
  for (const Object& item : a[1].items())
    a[0].type == Type::set ? static_cast<void>(a[0].put(item)) : static_cast<void>(insert(a[0], INT64_MAX, item));
  return Object::none();
}

Object take_out(const Object& collection, std::size_t at) {
  Object item = (collection.type == Type::dict ? collection.content->values : collection.content->items)[at];
  collection.erase(at);
  return item;
}

Object copy(A a) {
  return Object::collection(a[0].type, a[0].content->items, a[0].content->values);
}

Object set_value(const Object& dict, const Object& key, const Object& value) {
  dict.admit(value);
  const std::size_t at = dict.put(key);
  return dict.content->values[at] = value;
}

Object update(A a) {
  const Object other = (*builtin_in(find_builtin("dict", 0)))({{a[1]}});
  for (std::size_t i = 0; i < other.content->items.size(); ++i)
    set_value(a[0], other.content->items[i], other.content->values[i]);
  return Object::none();
}

template <Operator kOperator>
Object with_set(A a) {
  const Object other = a[1].as_set();
  return kOperator >= Operator::equal ? Object::of(compare(kOperator, a[0], other))
                                      : arithmetic(kOperator, a[0], other);
}

constexpr Builtin kIndex{"index", 2, 2, [](A a) { return Object::of(static_cast<std::int64_t>(place_of(a))); }};
constexpr Builtin kCount{"count", 2, 2, [](A a) {
                           return Object::of(std::int64_t{std::ranges::count_if(
                               a[0].items(), [&](const Object& item) { return equal(item, a[1]); })});
                         }};
constexpr Builtin kCopy{"copy", 1, 1, copy};
constexpr Builtin kRemove{"remove", 2, 2, [](A a) { return take_out(a[0], place_of(a)), Object::none(); }, "", true};

constexpr Builtin kOfTuples[]{kIndex, kCount};
constexpr Builtin kOfLists[]{
    kIndex,
    kCount,
    kCopy,
    kRemove,
    {"append", 2, 2, [](A a) { return insert(a[0], INT64_MAX, a[1]); }, "", true},
    {"insert", 3, 3, [](A a) { return insert(a[0], a[1].as_whole(), a[2]); }, "", true},
    reading(1, {"extend", 2, 2, extend, "", true}),
    {"pop", 1, 2, [](A a) { return take_out(a[0], place_in(a[0], a.size() > 1 ? a[1] : Object::of(-1))); }, "", true},
    {"sort", 1, 1, [](A a) { return a[0].content->items = sorted(a[0].items(), a), Object::none(); }, "key reverse",
     true},
    {"reverse", 1, 1,
     [](A a) { return spend(a[0].content->items.size()), std::ranges::reverse(a[0].content->items), Object::none(); },
     "", true},
};
constexpr Builtin kOfSets[]{
    kCopy,
    kRemove,
    {"add", 2, 2, [](A a) { return a[0].put(a[1]), Object::none(); }, "", true},
    {"discard", 2, 2, [](A a) { return has(a) ? kRemove(a) : Object::none(); }, "", true},
    reading(1, {"update", 2, 2, extend, "", true}),
    reading(1, {"union", 2, 2, with_set<Operator::bit_or>}),
    reading(1, {"intersection", 2, 2, with_set<Operator::bit_and>}),
    reading(1, {"difference", 2, 2, with_set<Operator::subtract>}),
    reading(1, {"symmetric_difference", 2, 2, with_set<Operator::bit_xor>}),
    reading(1, {"issubset", 2, 2, with_set<Operator::less_equal>}),
    reading(1, {"issuperset", 2, 2, with_set<Operator::greater_equal>}),
    reading(1, {"isdisjoint", 2, 2, [](A a) { return Object::of(!with_set<Operator::bit_and>(a).truth()); }}),
};
constexpr Builtin kOfDicts[]{
    kCopy,
    {"get", 2, 3, [](A a) { return has(a)         ? subscript(a[0], a[1])
                                   : a.size() > 2 ? a[2]
                                                  : Object::none(); }},
    {"keys", 1, 1, [](A a) { return Object::view_of(a[0], Object::kKeys); }},
    {"values", 1, 1, [](A a) { return Object::view_of(a[0], Object::kValues); }},
    {"items", 1, 1, [](A a) { return Object::view_of(a[0], Object::kItems); }},
    {"setdefault", 3, 3, [](A a) { return has(a) ? subscript(a[0], a[1]) : set_value(a[0], a[1], a[2]); }, "", true},
    {"pop", 2, 3, [](A a) { return !has(a) && a.size() > 2 ? a[2] : take_out(a[0], place_of(a)); }, "", true},
    reading(1, {"update", 2, 2, update, "", true}),
};

std::vector<std::string> pieces(const std::string& text, const std::string& separator) {
  if (separator.empty()) throw Error("the separator is empty");
  spend(text.size() / 256 * separator.size() / 16);
  std::vector<std::string> parts;
  for (std::size_t at = 0, end = 0; end != std::string::npos; at = end + separator.size()) {
    spend(1);
    end = text.find(separator, at);
    parts.push_back(text.substr(at, end == std::string::npos ? end : end - at));
  }
  return parts;
}

Object joined(const std::vector<std::string>& parts, const std::string& separator) {
  check_length(static_cast<double>(separator.size()) * (count(parts) - 1));
  return Object::of(join(parts, separator));
}

Object split_text(A a) {
  std::vector<Object> items;
  if (a.size() == 1 || a[1].type == Type::none) {
    for (const std::string_view word : split_words(a[0].as_text())) items.push_back(Object::of(std::string(word)));
  } else {
    for (std::string& part : pieces(a[0].as_text(), a[1].as_text())) items.push_back(Object::of(std::move(part)));
  }
  return Object::list(std::move(items));
}

Object join_items(A a) {
  std::vector<std::string> parts;
  for (const Object& item : a[1].items()) parts.push_back(item.as_text());
  return joined(parts, a[0].as_text());
}

template <bool kLeft, bool kRight>
Object strip(A a) {
  const std::vector<Object> all = a[0].items();
  const std::string unwanted = a.size() > 1 ? a[1].as_text() : " \t\n\r\v\f";
  const auto stays = [&](const Object& c) {
    return spend(unwanted.size() / 64), unwanted.find(c.as_text()) == std::string::npos;
  };
  const auto first = kLeft ? std::ranges::find_if(all, stays) : all.begin();
  const auto end = kRight ? std::find_if(all.rbegin(), all.rend(), stays).base() : all.end();
  return slice(a[0], std::array{Object::of(std::int64_t{first - all.begin()}),
                                Object::of(std::int64_t{end - all.begin()}), Object::none()});
}

template <bool kAtStart>
Object has_end(A a) {
  return Object::of(
      std::ranges::any_of(a[1].type == Type::tuple ? a[1].items() : std::vector{a[1]}, [&](const Object& end) {
        return kAtStart ? a[0].as_text().starts_with(end.as_text()) : a[0].as_text().ends_with(end.as_text());
      }));
}

template <bool kMustBeThere>
Object find_text(A a) {
  if (compare(Operator::in, a[1], a[0]))
    return Object::of(count(Object::of(a[0].as_text().substr(0, a[0].as_text().find(a[1].as_text()))).items()));
  if (kMustBeThere) throw Error(quote(a[1].as_text()) + " is not in the string");
  return Object::of(-1);
}

Object upper(A a) {
  std::string text = a[0].as_text();
  for (char& c : text) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  return Object::of(std::move(text));
}

template <bool kLetters>
Object consists_of(A a) {
  const auto fits = [](char c) { return kLetters ? (c | 0x20) >= 'a' && (c | 0x20) <= 'z' : is_digit(c); };
  return Object::of(a[0].truth() && std::ranges::all_of(a[0].as_text(), fits));
}

constexpr Builtin kOfStrings[]{
    {"lower", 1, 1, [](A a) { return Object::of(lower(a[0].as_text())); }},
    {"upper", 1, 1, upper},
    {"strip", 1, 2, strip<true, true>},
    {"lstrip", 1, 2, strip<true, false>},
    {"rstrip", 1, 2, strip<false, true>},
    {"split", 1, 2, split_text},
    reading(1, {"join", 2, 2, join_items}),
    {"startswith", 2, 2, has_end<true>},
    {"endswith", 2, 2, has_end<false>},
    {"find", 2, 2, find_text<false>},
    {"index", 2, 2, find_text<true>},
    {"count", 2, 2, [](A a) { return Object::of(count(pieces(a[0].as_text(), a[1].as_text())) - 1); }},
    {"replace", 3, 3, [](A a) { return joined(pieces(a[0].as_text(), a[1].as_text()), a[2].as_text()); }},
    {"isdigit", 1, 1, consists_of<false>},
    {"isalpha", 1, 1, consists_of<true>},
};

std::span<const Builtin> of(Type type) {
  using All = std::span<const Builtin>;
  return type == Type::list                           ? All(kOfLists)
         : type == Type::tuple || type == Type::range ? All(kOfTuples)
         : type == Type::set                          ? All(kOfSets)
         : type == Type::dict                         ? All(kOfDicts)
         : type == Type::text                         ? All(kOfStrings)
                                                      : All();
}

}  // namespace
}  // namespace methods

const Builtin& find_method(const Object& object, std::string_view name) {
  return find_among(methods::of(object.known().type), name, object.type_name() + " method", 0);
}

}  // namespace mva::core::python
