// Reads one change into a splice. It writes a small file of the entries that must be read, and of the variables that
// those mention, and gives that to the usual reader.
#pragma once

#include "formats/changes/entries.hpp"
#include "model/splice.hpp"

namespace mva::core::pydcop {

/// Where a function comes from: an entry; the problem as it was given, in another format; or the cost of changes.
enum class FunctionSource : std::uint8_t { entry, given, charge };

struct Rereading {
  const Problem& problem;
  const std::unordered_map<std::string, int>& variables;
  std::span<const FunctionSource> sources;  ///< by function
  Entries& entries;
  const Warn& warn;
  const ReadOptions& options;

  /// Edits the entries. With `whole`, all of them are read again. Throws InputError.
  Splice read(const Change& change, bool whole) const;
};

}  // namespace mva::core::pydcop
