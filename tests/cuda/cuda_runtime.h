// A stand-in for the part of the CUDA runtime that gpu/cuda_device.cu uses, so that a C++ compiler builds that file and
// a CPU runs it. The names and the errors' numbers are NVIDIA's. For tests only.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>

#define CUDART_VERSION 13000
#define __device__
#define __global__
#define __shared__
#define __launch_bounds__(...)

enum cudaError_t {
  cudaSuccess = 0,
  cudaErrorInvalidValue = 1,
  cudaErrorMemoryAllocation = 2,
  cudaErrorInitializationError = 3,
  cudaErrorInvalidConfiguration = 9,
  cudaErrorStubLibrary = 34,
  cudaErrorInsufficientDriver = 35,
  cudaErrorDevicesUnavailable = 46,
  cudaErrorNoDevice = 100,
  cudaErrorInvalidDevice = 101,
  cudaErrorNoKernelImageForDevice = 209,
  cudaErrorECCUncorrectable = 214,
  cudaErrorInvalidResourceHandle = 400,
  cudaErrorLaunchOutOfResources = 701,
  cudaErrorLaunchTimeout = 702,
  cudaErrorLaunchFailure = 719,
};
enum cudaMemcpyKind { cudaMemcpyHostToDevice = 1, cudaMemcpyDeviceToHost = 2 };
inline constexpr unsigned cudaStreamNonBlocking = 1;

struct dim3 {
  explicit dim3(unsigned size = 1) : x(size) {}
  unsigned x;
};

// In a namespace, since the tests link the real runtime too.
inline namespace stand_in_api {

struct cudaDeviceProp {
  const char* name;
  std::size_t totalGlobalMem;
  std::size_t sharedMemPerBlock;
  int major;
  int minor;
  int warpSize;
  int multiProcessorCount;
  int maxThreadsPerMultiProcessor;
};
using cudaStream_t = struct StandInStream*;

cudaError_t cudaGetLastError();
const char* cudaGetErrorString(cudaError_t error);
cudaError_t cudaGetDeviceCount(int* count);
cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device);
cudaError_t cudaSetDevice(int device);
cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total);
cudaError_t cudaMalloc(void** data, std::size_t bytes);
cudaError_t cudaMallocHost(void** data, std::size_t bytes);
cudaError_t cudaFree(void* data);
cudaError_t cudaFreeHost(void* data);
cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned flags);
cudaError_t cudaStreamSynchronize(cudaStream_t stream);
cudaError_t cudaStreamDestroy(cudaStream_t stream);
cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind, cudaStream_t stream);
cudaError_t launch_body(std::function<void()> body, dim3 grid, dim3 block, std::size_t shared, cudaStream_t stream);

template <class Job>
cudaError_t cudaLaunchKernel(void (*kernel)(Job), dim3 grid, dim3 block, void** arguments, std::size_t shared,
                             cudaStream_t stream) {
  return launch_body([kernel, job = *static_cast<Job*>(arguments[0])] { kernel(job); }, grid, block, shared, stream);
}

// For kernels. One runs at a time, and its threads take turns, so nothing need be atomic.
extern dim3 blockIdx;
extern dim3 threadIdx;
inline constexpr std::size_t kSharedBytes = 48 << 10;
/// Calls `body` as each thread of each block. `shared` is filled with garbage before each block.
void run_grid(const std::function<void()>& body, dim3 grid, dim3 block, std::size_t shared);
std::int64_t* shared_memory();

void __syncthreads();
inline void __syncwarp() {
  __syncthreads();
}
long long __shfl_xor_sync(unsigned mask, long long value, int lanes);
using std::min;
inline void atomicMin(long long* place, long long value) {
  *place = std::min(*place, value);
}
inline unsigned long long atomicAdd(unsigned long long* place, unsigned long long more) {
  return (*place += more) - more;
}

}  // namespace stand_in_api
