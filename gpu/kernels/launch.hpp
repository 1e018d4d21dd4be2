// The kernels are written once against a thin notion of a thread block, so that tests can run them on host threads.
// nvcc reads this folder too, so it is C++17. Each is an overload of run_kernel(block, job). A Block has:
//
//   index(), thread(), threads()   which block this is, and which of its threads
//   shared()                       the block's shared memory
//   sync()                         a barrier for the block
//   sync_group()                   a barrier for at least the caller's group; all threads call it
//   group_min(x, lanes), group_sum(x, lanes)    over each run of `lanes` threads; all threads call them
//   load(p), store_min(p, x), fetch_add(p, x)   on memory that other blocks change
#pragma once

#include <variant>

#include "gpu/kernels/rows.hpp"
#include "gpu/kernels/tables.hpp"

namespace mva::core::gpu {

struct Launch {
  std::variant<SearchRows, GatherRows, SampleRows, CombineTables, ExtendBatch> job;
  std::size_t blocks;
  std::size_t shared_bytes = 0;
};

}  // namespace mva::core::gpu
