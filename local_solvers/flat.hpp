// Tables as plain arrays that a CPU loop and a GPU kernel read alike. nvcc reads this file too, so it is C++17.
#pragma once

#include <cstddef>

#include "base/random.hpp"
#include "tables/cost.hpp"

namespace mva::core {

/// A table that gives, for the current values of its other variables, a contiguous entry per value of one variable.
struct FlatTerm {
  std::int64_t offset;
  int first_axis;
  int end_axis;
};

struct FlatAxis {
  int variable;
  int stride;
};

/// Terms in groups, one group per variable.
struct FlatView {
  int boundary;
  int variables;  ///< with the boundary
  int largest_size;
  const int* sizes;
  const int* first_term;  ///< by group, and one past the last
  const FlatTerm* terms;
  const FlatAxis* axes;
  const std::int64_t* entries;

  template <class Values>
  MVA_HOST_DEVICE const std::int64_t* row_of(int term, const Values& values) const {
    const FlatTerm t = terms[term];
    std::int64_t at = t.offset;
    for (int a = t.first_axis; a < t.end_axis; ++a) at += std::int64_t{axes[a].stride} * values[axes[a].variable];
    return entries + at;
  }
};

}  // namespace mva::core
