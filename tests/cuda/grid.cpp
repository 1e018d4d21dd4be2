// Runs a kernel's threads in turn. Those that meet at barriers are fibers.
#include <boost/context/fiber.hpp>
#include <boost/context/pooled_fixedsize_stack.hpp>
#include <cstring>
#include <vector>

#include "cuda/cuda_runtime.h"

inline namespace stand_in_api {
namespace {

using Fiber = boost::context::fiber;

Fiber scheduler;
std::vector<long long> offered;  // by thread, for a shuffle

}  // namespace

dim3 blockIdx;
dim3 threadIdx;

void __syncthreads() {
  if (!scheduler) std::abort();  // the block's first thread has not come to this barrier
  scheduler = std::move(scheduler).resume();
}

long long __shfl_xor_sync(unsigned /*mask*/, long long value, int lanes) {
  offered[threadIdx.x] = value;
  __syncthreads();
  const long long other = offered[threadIdx.x ^ lanes];
  __syncthreads();
  return other;
}

void run_grid(const std::function<void()>& body, dim3 grid, dim3 block, std::size_t shared) {
  static boost::context::pooled_fixedsize_stack stacks((64 << 10) + 192);  // odd, so that they share no cache set
  const auto start = [&] {
    return Fiber(std::allocator_arg, stacks,
                 [&](Fiber&& back) {
                   scheduler = std::move(back);
                   body();
                   return std::move(scheduler);
                 })
        .resume();
  };
  offered.resize(block.x);
  std::vector<Fiber> threads(block.x);
  for (blockIdx.x = 0; blockIdx.x < grid.x; ++blockIdx.x) {
    std::memset(shared_memory(), 0x5a, shared);
    threadIdx.x = 0;
    threads[0] = start();
    while (++threadIdx.x < block.x) threads[0] ? static_cast<void>(threads[threadIdx.x] = start()) : body();
    while (threads[0]) {
      for (threadIdx.x = 0; threadIdx.x < block.x; ++threadIdx.x) {
        Fiber& thread = threads[threadIdx.x];
        if (!thread) std::abort();  // it has left while others wait for it
        thread = std::move(thread).resume();
      }
    }
  }
}

}  // namespace stand_in_api
