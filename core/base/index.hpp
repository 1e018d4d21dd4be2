#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

namespace mva::core {

/// An index that subscripts a vector but cannot be passed for an index of another kind.
template <class Kind>
class Index {
 public:
  constexpr Index() = default;
  template <class Integer>
  constexpr explicit Index(Integer value) : value_(static_cast<std::int32_t>(value)) {}

  constexpr operator std::int32_t() const { return value_; }
  constexpr bool valid() const { return value_ >= 0; }

 private:
  std::int32_t value_ = -1;
};

using AgentId = Index<struct AgentKind>;
/// A variable of the skeleton. Private variables have none, so no message can name one.
using InterfaceId = Index<struct InterfaceKind>;

template <class Container>
constexpr int count(const Container& container) {
  return static_cast<int>(container.size());
}

}  // namespace mva::core

/// Lists the members that travel between ranks (base/wire.hpp) and appear in a trace.
#define MVA_FIELDS(...) MVA_FIELDS_TRACED_AS(#__VA_ARGS__, __VA_ARGS__)

/// The same where the members' names differ from their released names in a trace.
#define MVA_FIELDS_TRACED_AS(names, ...) \
  template <class Visitor>               \
  void fields(Visitor&& visit) {         \
    visit(names, __VA_ARGS__);           \
  }
