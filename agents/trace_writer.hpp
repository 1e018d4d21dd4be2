// Writes a message's body for the trace. Tables appear as their variables and size.
#pragma once

#include "agents/message.hpp"
#include "base/text.hpp"
#include "tables/packed_table.hpp"

namespace mva::core {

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
    } else if constexpr (std::is_enum_v<T> || wire::kIs<T, Index>) {
      return std::to_string(static_cast<int>(value));
    } else if constexpr (wire::kIs<T, std::pair>) {
      return "[" + (*this)(value.first) + ", " + (*this)(value.second) + "]";
    } else if constexpr (std::is_floating_point_v<T>) {
      return show_number(value);
    } else if constexpr (std::is_same_v<T, PackedTable>) {
      for (const Axis& axis : value.shape()) parts.push_back((*this)(InterfaceId(axis.variable)));
      return "{\"variables\": [" + join(parts, ", ") + "], \"entries\": " + std::to_string(value.size()) + "}";
    } else if constexpr (wire::kIs<T, std::shared_ptr> || wire::kIs<T, std::optional>) {
      return value ? (*this)(*value) : "null";
    } else if constexpr (requires { value.items(); }) {
      return (*this)(value.items());
    } else if constexpr (wire::kIs<T, std::vector> || wire::kIs<T, std::map>) {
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

}  // namespace mva::core
