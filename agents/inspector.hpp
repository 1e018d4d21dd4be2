// Checks what another party has sent, as far as its types tell: every agent, variable and value exists, tables fit
// their variables, and costs are costs. What depends on an agent's state is up to its admits(); see protocol.hpp.
#pragma once

#include <cmath>

#include "agents/message.hpp"
#include "tables/packed_table.hpp"

namespace mva::core {

class Inspector {
 public:
  /// `sizes` is by interface variable, and `group_of` by agent. With a `group`, only its agents and variables exist.
  Inspector(const Skeleton& skeleton, std::span<const int> sizes, std::span<const int> group_of, int group = -1)
      : skeleton_(skeleton), sizes_(sizes), group_of_(group_of), group_(group) {}

  const Skeleton& skeleton() const { return skeleton_; }
  int size_of(int variable) const { return sizes_[variable]; }
  bool knows(AgentId agent) const {
    return agent.valid() && agent < count(group_of_) && (group_ < 0 || group_of_[agent] == group_);
  }
  bool knows(InterfaceId id) const { return id.valid() && id < count(sizes_) && knows(skeleton_.owner(id)); }
  bool fits(const Shape& shape) const;

  /// Throws RunError. A whole number of 64 bits must be a cost, unless its struct has kSigned.
  template <class T>
  void operator()(const T& value, bool is_signed = false) const {
    if constexpr (wire::kIs<T, Index>) {
      wire::expect(knows(value));
    } else if constexpr (std::is_same_v<T, std::int64_t>) {
      wire::expect(value <= kForbidden && value >= (is_signed ? -kForbidden : 0));
    } else if constexpr (std::is_floating_point_v<T>) {
      wire::expect(!std::isnan(value));
    } else if constexpr (std::is_same_v<T, Shape>) {
      wire::expect(fits(value));
    } else if constexpr (std::is_same_v<T, PackedTable>) {
      wire::expect(fits(value.shape()));
    } else if constexpr (wire::kIs<T, std::pair>) {
      (*this)(value.first, is_signed), (*this)(value.second, is_signed);
    } else if constexpr (wire::kIs<T, std::shared_ptr> || wire::kIs<T, std::optional>) {
      if (value) (*this)(*value, is_signed);
    } else if constexpr (wire::kIs<T, std::vector> || wire::kIs<T, std::map>) {
      for (const auto& item : value) (*this)(item, is_signed);
    } else if constexpr (requires { value.items(); }) {
      (*this)(value.items());
    } else if constexpr (std::is_class_v<T> && !std::is_empty_v<T> && !std::is_same_v<T, std::string>) {
      inspect_fields(
          value, is_signed || std::is_same_v<T, Score> || requires { T::kSigned; });
    }
  }

 private:
  template <class T>
  void inspect_fields(const T& value, bool is_signed) const {
    const_cast<T&>(value).fields(
        [&](const char* /*names*/, const auto&... members) { ((*this)(members, is_signed), ...); });
    if constexpr (wire::kIs<T, Lists>) wire::expect(value.is_whole());
    if constexpr (requires { InterfaceId(value.variable) == value.value; })
      wire::expect(value.value >= 0 && value.value < sizes_[value.variable]);
  }

  const Skeleton& skeleton_;
  std::span<const int> sizes_;
  std::span<const int> group_of_;
  int group_;
};

}  // namespace mva::core
