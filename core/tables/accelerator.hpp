// Another processor that adds and minimises tables, and keeps the results until the host reads them.
#pragma once

#include <functional>
#include <span>

#include "tables/packed_table.hpp"

namespace mva::core {

/// `result` is to be the sum of `terms`, minimised over `eliminated`. The terms may have narrower lanes.
struct TableSum {
  std::span<const PackedTable> terms;
  const Axis& eliminated;
  PackedTable& result;
  /// Writes the result's entries on the CPU, at any later time, if the accelerator has lost them.
  std::function<void()> redo;
};

class TableAccelerator {
 public:
  virtual ~TableAccelerator() = default;
  /// Returns false to leave it to the CPU.
  virtual bool combine(const TableSum& sum) = 0;
};

}  // namespace mva::core
