#pragma once

#include <memory>
#include <string>
#include <variant>

#include "model/subproblem.hpp"

namespace mva::core {

struct Binding {
  InterfaceId variable;
  Value value = 0;
  MVA_FIELDS(variable, value)
};

/// What an algorithm says, as the runtime sees it. It never changes once sent, so agents of one rank share it.
class Payload {
 public:
  virtual ~Payload() = default;
  virtual std::string_view type() const = 0;
  /// The size of what append_to() writes.
  virtual std::size_t bytes() const = 0;
  virtual void append_to(std::string& bytes) const = 0;
  virtual std::string json(const Skeleton& skeleton) const = 0;
};

using PayloadPtr = std::shared_ptr<const Payload>;

struct Message {
  AgentId from;
  AgentId to;
  double clock = 0;  ///< the sender's simulated time
  PayloadPtr payload;
};

}  // namespace mva::core
