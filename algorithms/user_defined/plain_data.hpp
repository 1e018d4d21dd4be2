// The content of a user's message: numbers, text, containers of those, and arrays. Nothing in it names code.
//
// An item is a tag and then, for a whole number, a zigzag varint; for a real one, 8 bytes; for text, bytes and the hex
// digits of a large number, a length and those; for a container, a count and its items, which for a dict are keys and
// values in turn; for an array, three items: NumPy's name of its type, its shape, and its bytes.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace mva::core::plain {

enum class Tag : std::uint8_t {
  none,
  no,
  yes,
  whole,
  large,
  real,
  text,
  bytes,
  list,
  tuple,
  set,
  frozen_set,
  dict,
  array
};

inline constexpr int kDeepest = 100;

struct Writer {
  void tag(Tag own) { bytes += static_cast<char>(own); }
  void count(std::uint64_t number);
  void whole(std::int64_t number);
  void real(double number);
  void text(Tag own, std::string_view content);

  std::string bytes;
};

/// Throws RunError on bytes that no Writer made.
class Reader {
 public:
  explicit Reader(std::string_view bytes) : left_(bytes) {}

  /// `depth` is the number of containers around the item.
  Tag tag(int depth);
  /// Of items or bytes, so no more than the bytes that are left.
  std::size_t count();
  std::int64_t whole();
  double real();
  std::string_view text() { return take(count()); }

 private:
  std::string_view take(std::size_t size);
  std::uint64_t varint();

  std::string_view left_;
};

/// For the trace. An array appears as its shape, and bytes as their number.
std::string to_json(std::string_view bytes);

}  // namespace mva::core::plain
