// The stand-in's memory, streams and errors. As on a device, work waits for a synchronisation, and fresh memory holds
// garbage.
#include <sys/mman.h>

#include <cstring>
#include <map>
#include <mutex>
#include <set>
#include <utility>
#include <vector>

#include "cuda/cuda_runtime.h"
#include "cuda/stand_in.hpp"

namespace mva::core::test {
StandIn stand_in;
}

namespace {
thread_local std::int64_t basic_blocks = 0;
}

extern "C" __attribute__((no_sanitize("address", "undefined"))) void __sanitizer_cov_trace_pc() {
  ++basic_blocks;
}

inline namespace stand_in_api {

struct StandInStream {
  std::vector<std::function<void()>> queue;
};

namespace {

using mva::core::test::stand_in;
using Ranges = std::map<const char*, std::size_t>;

std::mutex calling;
Ranges on_device;
Ranges pinned;
std::set<cudaStream_t> streams;
thread_local cudaError_t last_error = cudaSuccess;
thread_local bool selected = false;  // CUDA would take device 0, whichever was meant

/// Any call may also report that a kernel has failed, or that the runtime cannot start.
cudaError_t call(std::vector<cudaError_t> documented, const std::function<cudaError_t()>& action) {
  const std::lock_guard lock(calling);
  auto status = static_cast<cudaError_t>(stand_in.sticky_error);
  if (stand_in.counts.calls++ == stand_in.failing_call) {
    const std::vector sticky{cudaErrorLaunchFailure, cudaErrorLaunchTimeout, cudaErrorECCUncorrectable};
    documented.insert(documented.end(), sticky.begin(), sticky.end());
    documented.push_back(cudaErrorInitializationError);
    status = documented[stand_in.error_choice % documented.size()];
    if (std::ranges::count(sticky, status) > 0) stand_in.sticky_error = status;
  }
  if (status == cudaSuccess) status = action();
  if (status != cudaSuccess) last_error = status;
  return status;
}

cudaError_t misuse(cudaError_t error) {
  ++stand_in.counts.misuses;
  return error;
}

cudaError_t on_selected_device() {
  return selected ? cudaSuccess : misuse(cudaErrorInvalidDevice);
}

bool holds(const Ranges& ranges, const void* start, std::size_t bytes) {
  const auto* first = static_cast<const char*>(start);
  auto range = ranges.upper_bound(first);
  return range != ranges.begin() && (--range, first + bytes <= range->first + range->second);
}

void allow_access(bool allowed) {
  if (!stand_in.guards_memory) return;
  for (const auto& [start, bytes] : on_device)
    ::mprotect(const_cast<char*>(start), bytes, allowed ? PROT_READ | PROT_WRITE : PROT_NONE);
}

void drain(StandInStream& stream) {
  if (stream.queue.empty()) return;
  allow_access(true);
  for (const auto& work : std::exchange(stream.queue, {})) work();
  allow_access(false);
}

void* take(Ranges& ranges, std::size_t bytes, std::size_t& held, std::size_t& most) {
  void* data = ::mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  std::memset(data, 0x5a, std::min<std::size_t>(bytes, 1 << 20));
  ranges[static_cast<char*>(data)] = bytes;
  most = std::max(most, held += bytes);
  ++stand_in.counts.allocations;
  allow_access(false);
  return data;
}

/// The memory goes even if the call fails, as it would with the context.
cudaError_t give_back(Ranges& ranges, void* data, std::size_t& held) {
  const cudaError_t status = call({}, on_selected_device);
  const std::lock_guard lock(calling);
  for (cudaStream_t stream : streams) stand_in.sticky_error == 0 ? drain(*stream) : stream->queue.clear();
  const auto range = ranges.extract(static_cast<char*>(data));
  if (!range) return misuse(cudaErrorInvalidValue);
  ::munmap(data, range.mapped());
  held -= range.mapped();
  return status;
}

}  // namespace

cudaError_t cudaGetLastError() {
  return std::exchange(last_error, cudaSuccess);
}

const char* cudaGetErrorString(cudaError_t error) {
  thread_local std::string text;
  return (text = "the stand-in's error " + std::to_string(error)).c_str();
}

cudaError_t cudaGetDeviceCount(int* count) {
  return call({}, [&] { return (*count = stand_in.devices) > 0 ? cudaSuccess : cudaErrorNoDevice; });
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int /*device*/) {
  return call({cudaErrorInvalidDevice}, [&] {
    *properties = {"a stand-in, not a GPU",  stand_in.memory,      kSharedBytes, 8, 0, 32,
                   stand_in.multiprocessors, stand_in.threads_each};
    return cudaSuccess;
  });
}

cudaError_t cudaSetDevice(int device) {
  selected = true;
  return call({cudaErrorDevicesUnavailable, cudaErrorInvalidDevice}, [&] {
    if (device >= stand_in.devices) return misuse(cudaErrorInvalidDevice);
    // It makes the context, which needs memory.
    return stand_in.exclusive     ? cudaErrorDevicesUnavailable
           : stand_in.memory == 0 ? cudaErrorMemoryAllocation
                                  : cudaSuccess;
  });
}

cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
  return call({cudaErrorInvalidValue}, [&] {
    *free = (*total = stand_in.memory) - stand_in.counts.held;
    return cudaSuccess;
  });
}

cudaError_t cudaMalloc(void** data, std::size_t bytes) {
  return call({cudaErrorMemoryAllocation, cudaErrorInvalidValue}, [&] {
    if (stand_in.counts.held + bytes > stand_in.memory) return cudaErrorMemoryAllocation;
    *data = take(on_device, bytes, stand_in.counts.held, stand_in.counts.most_held);
    return cudaSuccess;
  });
}

cudaError_t cudaMallocHost(void** data, std::size_t bytes) {
  return call({cudaErrorMemoryAllocation, cudaErrorInvalidValue}, [&] {
    *data = take(pinned, bytes, stand_in.counts.pinned, stand_in.counts.most_pinned);
    return cudaSuccess;
  });
}

cudaError_t cudaFree(void* data) {
  return give_back(on_device, data, stand_in.counts.held);
}

cudaError_t cudaFreeHost(void* data) {
  return give_back(pinned, data, stand_in.counts.pinned);
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
  return call({cudaErrorInvalidValue}, [&] {
    streams.insert(*stream = new StandInStream);
    ++stand_in.counts.streams;
    ++stand_in.counts.open_streams;
    return cudaSuccess;
  });
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return call({cudaErrorInvalidResourceHandle}, [&] {
    if (!streams.contains(stream)) return misuse(cudaErrorInvalidResourceHandle);
    drain(*stream);
    return on_selected_device();
  });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  const cudaError_t status = call({cudaErrorInvalidValue}, on_selected_device);
  const std::lock_guard lock(calling);
  if (streams.erase(stream) == 0) return misuse(cudaErrorInvalidResourceHandle);
  --stand_in.counts.open_streams;
  delete stream;
  return status;
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind, cudaStream_t stream) {
  return call({cudaErrorInvalidValue}, [&] {
    const bool up = kind == cudaMemcpyHostToDevice;
    // CUDA allows pageable memory too, but would then make the host wait.
    if (!holds(on_device, up ? to : from, bytes) || !holds(pinned, up ? from : to, bytes))
      return misuse(cudaErrorInvalidValue);
    (up ? stand_in.counts.uploaded : stand_in.counts.downloaded) += static_cast<std::int64_t>(bytes);
    stream->queue.emplace_back([=] { std::memcpy(to, from, bytes); });
    return cudaSuccess;
  });
}

cudaError_t launch_body(std::function<void()> body, dim3 grid, dim3 block, std::size_t shared, cudaStream_t stream) {
  return call({cudaErrorNoKernelImageForDevice, cudaErrorLaunchOutOfResources, cudaErrorInvalidConfiguration}, [&] {
    if (grid.x == 0 || block.x > 1024 || shared > kSharedBytes) return misuse(cudaErrorInvalidConfiguration);
    stream->queue.emplace_back([=] {
      basic_blocks = 0;
      run_grid(body, grid, block, shared);
      auto& counts = stand_in.counts;
      ++counts.launches;
      counts.blocks += grid.x;
      counts.work += basic_blocks;
      counts.filling_work += static_cast<int>(grid.x) >= stand_in.multiprocessors ? basic_blocks : 0;
      if (stand_in.after_launch != nullptr) stand_in.after_launch();
    });
    return cudaSuccess;
  });
}

}  // namespace stand_in_api
