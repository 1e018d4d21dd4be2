// An algorithm's messages are a std::variant of plain structs, each with a `kType` and MVA_FIELDS. This makes payloads
// of them.
#pragma once

#include "agents/message.hpp"
#include "base/text.hpp"
#include "tables/packed_table.hpp"

namespace mva::core {

/// Writes a message for the trace. Tables appear as their variables and size.
class TraceWriter {
 public:
  explicit TraceWriter(const Skeleton& skeleton) : skeleton_(skeleton) {}

  template <class T>
  std::string operator()(const T& value) const {
    std::vector<std::string> parts;
    if constexpr (std::is_same_v<T, InterfaceId>) {
      return json_string(skeleton_.variables.at(value).name);
    } else if constexpr (std::is_same_v<T, bool>) {
      return value ? "true" : "false";
    } else if constexpr (std::is_integral_v<T>) {
      return std::to_string(value);
    } else if constexpr (std::is_floating_point_v<T>) {
      return show_number(value);
    } else if constexpr (std::is_same_v<T, PackedTable>) {
      for (const Axis& axis : value.shape()) parts.push_back((*this)(InterfaceId(axis.variable)));
      return "{\"variables\": [" + join(parts, ", ") + "], \"entries\": " + std::to_string(value.size()) + "}";
    } else if constexpr (requires { value.items(); }) {
      return (*this)(value.items());
    } else if constexpr (wire::kIs<T, std::vector>) {
      for (const auto& item : value) parts.push_back((*this)(item));
      return "[" + join(parts, ", ") + "]";
    } else {
      if constexpr (!std::is_empty_v<T>) {
        const_cast<T&>(value).fields([&](std::string_view list, const auto&... members) {
          const std::vector<std::string_view> names = split(list, ',');
          (parts.push_back(json_string(trim(names[parts.size()])) + ": " + (*this)(members)), ...);
        });
      }
      return "{" + join(parts, ", ") + "}";
    }
  }

 private:
  static std::string show_number(double number);
  const Skeleton& skeleton_;
};

template <class Messages>
class Protocol final : public Payload {
 public:
  explicit Protocol(Messages body) : body_(std::move(body)) {}

  static PayloadPtr wrap(Messages body) { return std::make_shared<const Protocol>(std::move(body)); }
  static const Messages& open(const Message& message) { return static_cast<const Protocol&>(*message.payload).body_; }

  template <std::size_t kIndex = 0>
  static PayloadPtr decode(std::string_view bytes) {
    if constexpr (kIndex == std::variant_size_v<Messages>) {
      wire::damaged("its type is unknown");
    } else {
      if (bytes.empty() || bytes[0] != kIndex) return decode<kIndex + 1>(bytes);
      return wrap(wire::decode<std::variant_alternative_t<kIndex, Messages>>(bytes.substr(1)));
    }
  }

  std::string_view type() const override {
    return std::visit([](const auto& body) -> std::string_view { return body.kType; }, body_);
  }
  std::size_t bytes() const override {
    return 1 + std::visit([](const auto& body) { return wire::size_of(body); }, body_);
  }
  void append_to(std::string& bytes) const override {
    bytes += static_cast<char>(body_.index());
    std::visit([&](const auto& body) { wire::write(bytes, body); }, body_);
  }
  std::string json(const Skeleton& skeleton) const override { return std::visit(TraceWriter(skeleton), body_); }

 private:
  Messages body_;
};

}  // namespace mva::core
