// Turns structs that list their members (MVA_FIELDS) into bytes and back, through Boost.Serialization's binary
// archives. The walk over members is here so that Boost's headers stay in one file, and so that every length is checked
// against the bytes that remain before anything is allocated for it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include <algorithm>
#include "base/index.hpp"

namespace mva::core::wire {

class Writer {
 public:
  static constexpr bool kLoads = false;
  explicit Writer(std::string& bytes);
  ~Writer();
  void raw(void* data, std::size_t bytes);
  void length(std::uint64_t& items, std::size_t item_bytes);

 private:
  struct Archive;
  std::unique_ptr<Archive> archive_;
};

/// Throws RunError on bytes that no Writer made.
class Reader {
 public:
  static constexpr bool kLoads = true;
  explicit Reader(std::string_view bytes);
  ~Reader();
  void raw(void* data, std::size_t bytes);
  void length(std::uint64_t& items, std::size_t item_bytes);
  bool at_end() const;
  void expect_end() const;

 private:
  struct Archive;
  std::unique_ptr<Archive> archive_;
};

/// Counts what a Writer would write.
struct Counter {
  static constexpr bool kLoads = false;
  std::size_t total = 0;
  void raw(void* /*data*/, std::size_t bytes) { total += bytes; }
  void length(std::uint64_t& items, std::size_t /*item_bytes*/) { total += sizeof(items); }
};

[[noreturn]] void damaged(std::string_view cause);
/// For what another rank has sent.
inline void expect(bool holds) {
  if (!holds) damaged("it does not fit the problem, or what came before it");
}

template <class T, template <class...> class Template>
inline constexpr bool kIs = false;
template <template <class...> class Template, class... Arguments>
inline constexpr bool kIs<Template<Arguments...>, Template> = true;

inline constexpr std::uint64_t kReservedItems = 1024;

template <class T>
concept Plain = std::is_arithmetic_v<T> || std::is_enum_v<T> || kIs<T, Index>;

template <class Archive, class T>
void transfer(Archive& archive, T& value) {
  if constexpr (std::is_same_v<T, bool>) {
    std::uint8_t byte = value ? 1 : 0;
    archive.raw(&byte, 1);
    if constexpr (Archive::kLoads) value = byte != 0;
  } else if constexpr (Plain<T>) {
    archive.raw(&value, sizeof(T));
  } else if constexpr (kIs<T, std::vector> || std::is_same_v<T, std::string>) {
    using Item = typename T::value_type;
    std::uint64_t items = value.size();
    archive.length(items, Plain<Item> ? sizeof(Item) : 1);
    if constexpr (Plain<Item>) {
      if constexpr (Archive::kLoads) value.resize(items);
      archive.raw(value.data(), items * sizeof(Item));
    } else if constexpr (Archive::kLoads) {
      // An item may take far more memory than the byte that vouches for it.
      value.clear();
      value.reserve(std::min<std::uint64_t>(items, kReservedItems));
      while (value.size() < items) transfer(archive, value.emplace_back());
    } else {
      for (Item& item : value) transfer(archive, item);
    }
  } else if constexpr (kIs<T, std::optional>) {
    bool present = value.has_value();
    transfer(archive, present);
    if constexpr (Archive::kLoads) value = present ? T(std::in_place) : std::nullopt;
    if (present) transfer(archive, *value);
  } else if constexpr (kIs<T, std::shared_ptr>) {
    using Item = std::remove_const_t<typename T::element_type>;
    if constexpr (Archive::kLoads) value = std::make_shared<Item>();
    transfer(archive, const_cast<Item&>(*value));
  } else if constexpr (kIs<T, std::pair>) {
    transfer(archive, value.first);
    transfer(archive, value.second);
  } else if constexpr (kIs<T, std::map>) {
    std::vector<std::pair<typename T::key_type, typename T::mapped_type>> items(value.begin(), value.end());
    transfer(archive, items);
    if constexpr (Archive::kLoads) value = T(items.begin(), items.end());
  } else if constexpr (requires { value.transfer(archive); }) {
    value.transfer(archive);
  } else if constexpr (!std::is_empty_v<T>) {
    value.fields([&](const char* /*names*/, auto&... members) { (transfer(archive, members), ...); });
  }
}

template <class... T>
void put(Writer& writer, const T&... values) {
  (transfer(writer, const_cast<T&>(values)), ...);
}

template <class T>
T get(Reader& reader) {
  T value{};
  transfer(reader, value);
  return value;
}

/// Appends the values to `bytes`.
template <class... T>
void write(std::string& bytes, const T&... values) {
  Writer writer(bytes);
  put(writer, values...);
}

template <class T>
std::string encode(const T& value) {
  std::string bytes;
  write(bytes, value);
  return bytes;
}

template <class T>
T decode(std::string_view bytes) {
  Reader reader(bytes);
  T value = get<T>(reader);
  reader.expect_end();
  return value;
}

template <class T>
std::size_t size_of(const T& value) {
  Counter counter;
  transfer(counter, const_cast<T&>(value));
  return counter.total;
}

}  // namespace mva::core::wire
