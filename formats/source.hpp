// The one place where bytes become text: decompression, encodings and line ends.
#pragma once

#include <string>

#include "model/builder.hpp"

namespace mva::core {

/// A file as UTF-8 with \n line ends.
struct Source {
  std::string name;
  std::string text;

  /// Throws InputError.
  static Source read(const std::string& path, const Warn& warn);
  static Source from_bytes(std::string name, std::string bytes, const Warn& warn);

  Place at(int line) const { return {name, line}; }
};

/// Writes `text`, compressed if `path` ends in .gz or .xz.
void write_text(const std::string& path, const std::string& text);
/// The extension in lower case, without the dot and ignoring .gz and .xz.
std::string extension_of(const std::string& path);

}  // namespace mva::core
