// How much agents have sent.
#pragma once

#include "base/index.hpp"

namespace mva::core {

struct Traffic {
  std::int64_t messages = 0;
  std::int64_t bytes = 0;
  MVA_FIELDS(messages, bytes)

  void operator+=(Traffic other) { *this = {messages + other.messages, bytes + other.bytes}; }
  Traffic operator-(Traffic other) const { return {messages - other.messages, bytes - other.bytes}; }
};

}  // namespace mva::core
