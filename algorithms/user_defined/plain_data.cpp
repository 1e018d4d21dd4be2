#include "algorithms/user_defined/plain_data.hpp"

#include <fmt/core.h>

#include <cmath>
#include <cstring>

#include "base/text.hpp"
#include "base/wire.hpp"

namespace mva::core::plain {
namespace {

std::string json_of(Reader& reader, int depth) {
  std::vector<std::string> parts;
  switch (reader.tag(depth)) {
    case Tag::none:
      return "null";
    case Tag::no:
      return "false";
    case Tag::yes:
      return "true";
    case Tag::whole:
      return std::to_string(reader.whole());
    case Tag::real: {
      const double number = reader.real();
      return std::isfinite(number) ? fmt::format("{}", number) : fmt::format("\"{}\"", number);
    }
    case Tag::large:
    case Tag::text:
      return json_string(reader.text());
    case Tag::bytes:
      return fmt::format(R"({{"bytes": {}}})", reader.text().size());
    case Tag::dict:
      for (std::size_t left = reader.count(); left > 0; --left) {
        const std::string key = json_of(reader, depth + 1);
        parts.push_back((key.starts_with('"') ? key : json_string(key)) + ": " + json_of(reader, depth + 1));
      }
      return "{" + join(parts, ", ") + "}";
    case Tag::array:
      while (parts.size() < 3) parts.push_back(json_of(reader, depth + 1));
      return fmt::format(R"({{"shape": {}}})", parts[1]);
    default:
      for (std::size_t left = reader.count(); left > 0; --left) parts.push_back(json_of(reader, depth + 1));
      return "[" + join(parts, ", ") + "]";
  }
}

}  // namespace

void Writer::count(std::uint64_t number) {
  for (; number >= 0x80; number >>= 7) bytes += static_cast<char>(number | 0x80);
  bytes += static_cast<char>(number);
}

void Writer::whole(std::int64_t number) {
  tag(Tag::whole);
  count(static_cast<std::uint64_t>(number) << 1 ^ static_cast<std::uint64_t>(number >> 63));
}

void Writer::real(double number) {
  tag(Tag::real);
  bytes.append(reinterpret_cast<const char*>(&number), sizeof(number));
}

void Writer::text(Tag own, std::string_view content) {
  tag(own);
  count(content.size());
  bytes += content;
}

std::string_view Reader::take(std::size_t size) {
  if (size > left_.size()) wire::damaged("its content is cut short");
  const std::string_view taken = left_.substr(0, size);
  left_.remove_prefix(size);
  return taken;
}

std::uint64_t Reader::varint() {
  std::uint64_t number = 0;
  for (int shift = 0; shift < 64; shift += 7) {
    const auto byte = static_cast<std::uint8_t>(take(1)[0]);
    number |= std::uint64_t{byte & 0x7fU} << shift;
    if (byte < 0x80) return number;
  }
  wire::damaged("a number in it is too long");
}

Tag Reader::tag(int depth) {
  const auto own = static_cast<Tag>(take(1)[0]);
  if (own > Tag::array || depth > kDeepest) wire::damaged("its content is not plain data");
  return own;
}

std::size_t Reader::count() {
  const std::uint64_t number = varint();
  if (number > left_.size()) wire::damaged("its content is cut short");
  return number;
}

std::int64_t Reader::whole() {
  const std::uint64_t number = varint();
  return static_cast<std::int64_t>(number >> 1 ^ -(number & 1));
}

double Reader::real() {
  double number = 0;
  std::memcpy(&number, take(sizeof(number)).data(), sizeof(number));
  return number;
}

std::string to_json(std::string_view bytes) {
  Reader reader(bytes);
  return json_of(reader, 0);
}

}  // namespace mva::core::plain
