#pragma once

#include "generators/generators.hpp"
#include "runtime/options.hpp"

namespace mva::core {

struct Arguments {
  /// One of commands(); or print, when `text` is all that was asked for.
  std::string command = "solve";
  std::string text;
  std::vector<std::string> files;  ///< for pydcop, all words
  std::vector<Setting> settings;
  std::string generator;
  Generator::Arguments parameters;
  std::optional<std::string> algorithms = {};  ///< these three for an experiment
  std::int64_t seeds = 10;
  std::string figures = {};
  std::string configuration = {};  ///< that split writes
  std::string changes = {};        ///< the file that is followed
};

/// Throws InputError.
Arguments parse_arguments(int count, const char* const* words);

}  // namespace mva::core
