// Small text helpers. None depends on the locale.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace mva::core {

constexpr bool is_space(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}
constexpr bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

std::string_view trim(std::string_view text);
std::string lower(std::string_view text);
std::vector<std::string_view> split_words(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);
std::string join(const std::vector<std::string>& parts, std::string_view separator);
/// Such as "a, b and c".
std::string list_of(const std::vector<std::string>& items, std::string_view conjunction);

std::optional<std::int64_t> parse_integer(std::string_view text);
std::optional<double> parse_real(std::string_view text);
/// true, yes, on and their opposites, in any case.
std::optional<bool> parse_boolean(std::string_view text);

/// The known word nearest to `word`, if one is near enough to be what was meant.
std::optional<std::string> nearest(std::string_view word, const std::vector<std::string>& known);
/// "unknown WHAT 'WORD'", followed by the nearest known word or else by the choices, when they are few.
std::string unknown(std::string_view what, std::string_view word, const std::vector<std::string>& known);

/// Text from a file, made safe and short for a terminal, in quotes.
std::string quote(std::string_view text);
/// Control characters spelled out.
std::string printable(std::string_view text);
/// A JSON string, which is also a YAML string and is safe inside an HTML script element.
std::string json_string(std::string_view text);

std::string show_bytes(double bytes);
std::string show_count(double number);

/// FNV-1a: stable across machines and releases.
std::uint64_t stable_hash(std::string_view text);

}  // namespace mva::core
