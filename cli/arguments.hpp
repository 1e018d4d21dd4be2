#pragma once

#include "generators/generators.hpp"
#include "runtime/options.hpp"

namespace mva::core {

struct Arguments {
  /// solve, inspect, convert, split, verify, generate or devices; or print, when `text` is all that was asked for.
  std::string command = "solve";
  std::string text;
  std::vector<std::string> files;
  std::vector<Setting> settings;
  std::string generator;
  Generator::Arguments parameters;
};

/// Throws InputError.
Arguments parse_arguments(int count, const char* const* words);

}  // namespace mva::core
