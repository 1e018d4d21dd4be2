#pragma once

#include <stdexcept>

#define MVA_API __attribute__((visibility("default")))

namespace mva {

/// The problem, an option or another input is wrong. The message names the place and the cause.
class MVA_API InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A valid run could not go on: memory, a GPU, an output file, another rank.
class MVA_API RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace mva
