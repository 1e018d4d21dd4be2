// `no_overlap` and `cumulative` as users state them, in any format, and the resources that they come to.
#pragma once

#include "model/builder.hpp"

namespace mva::core {

struct StatedTask {
  /// A variable, or else a number.
  struct Operand {
    int variable = -1;
    std::int64_t number = 0;
  };

  Operand start;
  Operand duration;
  Operand demand = {-1, 1};
  int present = -1;                         ///< a variable; at 0, the task is left out
  std::optional<std::int64_t> absent = {};  ///< a start at which it is left out
  int machine = -1;                         ///< a variable; tasks share the capacity only if these are equal
  Place place = {};
};

/// Tasks without a machine take up all machines. Fails on a negative duration, demand or capacity, and on a value that
/// is no whole number.
void add_tasks(ProblemBuilder& builder, const std::string& name, std::span<const StatedTask> tasks,
               std::int64_t capacity, Place place);

}  // namespace mva::core
