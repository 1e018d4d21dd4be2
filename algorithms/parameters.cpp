#include "algorithms/parameters.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "mva/error.hpp"

namespace mva::core {

std::int64_t parse_whole(const std::string& text, std::int64_t least, std::int64_t most) {
  auto number = parse_integer(text);
  if (const auto real = parse_real(text); !number && real && *real == std::floor(*real) && std::abs(*real) < 9e15)
    number = static_cast<std::int64_t>(*real);
  if (!number || *number < least || *number > most)
    throw InputError(fmt::format("{} is not a whole number from {} to {}", quote(text), least, most));
  return *number;
}

int parse_choice(const std::string& text, const std::vector<std::string>& choices) {
  for (int at = 0; at < count(choices); ++at) {
    if (lower(choices[at]) == lower(trim(text))) return at;
  }
  throw InputError(unknown("value", text, choices));
}

double Parameter::parse(const std::string& text) const {
  if (kind == Kind::whole)
    return static_cast<double>(parse_whole(text, static_cast<std::int64_t>(least), static_cast<std::int64_t>(most)));
  if (kind == Kind::choice) {
    const std::vector<std::string_view> names = split(choices, '|');
    const auto found = std::ranges::find(names, lower(trim(text)), lower);
    if (found == names.end()) throw InputError(fmt::format("{} is not {}", quote(text), range()));
    return static_cast<double>(found - names.begin());
  }
  const double number = parse_real(text).value_or(NAN);
  if (kind == Kind::positive ? number > 0 && std::isfinite(number) : number >= least && number <= most) return number;
  throw InputError(kind == Kind::positive ? fmt::format("{} is not a positive amount such as 0.5", quote(text))
                                          : fmt::format("{} is not a number from {} to {}", quote(text), least, most));
}

std::string Parameter::range() const {
  if (kind == Kind::positive) return "above 0";
  if (kind != Kind::choice) return fmt::format("{} to {}", least, most);
  const std::vector<std::string_view> names = split(choices, '|');
  return list_of({names.begin(), names.end()}, "or");
}

std::string Parameter::show(double value) const {
  return kind == Kind::choice ? std::string(split(choices, '|').at(static_cast<std::size_t>(value)))
                              : fmt::format("{}", value);
}

}  // namespace mva::core
