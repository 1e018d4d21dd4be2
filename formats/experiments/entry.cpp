#include "formats/experiments/entry.hpp"

#include <cmath>
#include <set>

#include "base/text.hpp"

namespace mva::core {
namespace {

/// The numbers of a JSON list of lists of three.
std::optional<std::vector<double>> read_triples(std::string_view text) {
  std::vector<double> numbers;
  if (text == "[]") return numbers;
  if (!text.starts_with("[[") || !text.ends_with("]]")) return std::nullopt;
  for (std::string_view word : split(text.substr(1, text.size() - 2), ',')) {
    const std::size_t place = numbers.size() % 3;
    if ((place == 0 && !word.starts_with('[')) || (place == 2 && !word.ends_with(']'))) return std::nullopt;
    const std::optional<double> number =
        parse_real(word.substr(place == 0 ? 1 : 0, word.size() - (place == 1 ? 0 : 1)));
    if (!number) return std::nullopt;
    numbers.push_back(*number);
  }
  return numbers.size() % 3 == 0 ? std::optional(numbers) : std::nullopt;
}

}  // namespace

std::vector<std::string> Entry::columns() {
  std::vector<std::string> names;
  Entry{}.fields([&](std::string_view list, const auto&... /*cells*/) {
    for (const std::string_view name : split(list, ',')) names.emplace_back(trim(name));
  });
  return names;
}

bool Entry::is_numeric(std::string_view column) {
  static const std::set<std::string_view> kNumeric{"seed",      "cost",     "bound", "cycles", "wall",
                                                   "simulated", "messages", "bytes", "nccc"};
  return kNumeric.contains(column);
}

Entry Entry::of(const std::vector<std::string>& cells) {
  Entry entry{};
  std::size_t at = 0;
  entry.fields([&](std::string_view /*names*/, auto&... own) { ((own = at < cells.size() ? cells[at++] : ""), ...); });
  return entry;
}

std::vector<std::string> Entry::cells() const {
  std::vector<std::string> all;
  const_cast<Entry&>(*this).fields([&](std::string_view /*names*/, const auto&... own) { all = {own...}; });
  return all;
}

std::optional<std::vector<CurvePoint>> Entry::points() const {
  const auto first = read_triples(curve);
  const auto more = effort.empty() && first ? std::vector<double>(first->size(), NAN) : read_triples(effort);
  if (!first || !more || more->size() != first->size()) return std::nullopt;
  std::vector<CurvePoint> all;
  for (std::size_t at = 0; at < first->size(); at += 3) {
    all.push_back({{(*first)[at], (*first)[at + 1], (*more)[at], (*more)[at + 1], nccc.empty() ? NAN : (*more)[at + 2]},
                   (*first)[at + 2]});
  }
  return all;
}

}  // namespace mva::core
