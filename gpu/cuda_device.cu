#include <cuda_runtime.h>

#include <cstdlib>
#include <functional>

#include "gpu/device.hpp"
#include "gpu/kernels/launch.hpp"

namespace mva::core::gpu {
namespace {

constexpr int kBlockThreads = 128;
constexpr unsigned kWholeWarp = 0xffffffffU;

/// A group never spans two warps, so it needs no barrier wider than its warp.
struct CudaBlock {
  __device__ int index() const { return static_cast<int>(blockIdx.x); }
  __device__ int thread() const { return static_cast<int>(threadIdx.x); }
  __device__ int threads() const { return kBlockThreads; }
  __device__ std::int64_t* shared() const {
    extern __shared__ std::int64_t shared_words[];
    return shared_words;
  }
  __device__ void sync() const { __syncthreads(); }
  __device__ void sync_group() const { __syncwarp(); }
  __device__ std::int64_t group_min(long long x, int lanes) const {
    for (int step = lanes / 2; step > 0; step /= 2) x = min(x, __shfl_xor_sync(kWholeWarp, x, step));
    return x;
  }
  __device__ std::int64_t group_sum(long long x, int lanes) const {
    for (int step = lanes / 2; step > 0; step /= 2) x += __shfl_xor_sync(kWholeWarp, x, step);
    return x;
  }
  __device__ Cost load(const Cost* place) const { return *static_cast<const volatile Cost*>(place); }
  __device__ void store_min(Cost* place, Cost cost) const {
    atomicMin(reinterpret_cast<long long*>(place), static_cast<long long>(cost));
  }
  __device__ std::uint64_t fetch_add(std::uint64_t* place, unsigned long long more) const {
    return atomicAdd(reinterpret_cast<unsigned long long*>(place), more);
  }
};

template <class Job>
__global__ void __launch_bounds__(kBlockThreads, 2) kernel(const Job job) {
  run_kernel(CudaBlock(), job);
}

/// A destructor cannot throw. An error that matters is sticky, and the next checked call reports it.
void released(cudaError_t status) {
  if (status != cudaSuccess) static_cast<void>(cudaGetLastError());
}

void check(cudaError_t status, int device, const char* doing) {
  released(status);  // or it would be blamed on the next launch of a program that embeds us
  if (status != cudaSuccess)
    throw DeviceFailure("GPU " + std::to_string(device) + " failed while " + doing + ": " + cudaGetErrorString(status));
}

/// The current device belongs to the calling thread, and any of a rank's threads may call.
void select(int device) {
  check(cudaSetDevice(device), device, "being selected");
}

class CudaStream : public Stream {
 public:
  explicit CudaStream(int device) : device_(device) {
    select(device);
    check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), device, "creating a stream");
  }
  ~CudaStream() override {
    released(cudaSetDevice(device_));
    released(cudaStreamSynchronize(stream_));
    released(cudaStreamDestroy(stream_));
  }

  void upload(void* device, const void* host, std::size_t bytes) override {
    select(device_);
    check(cudaMemcpyAsync(device, host, bytes, cudaMemcpyHostToDevice, stream_), device_, "receiving data");
  }
  void download(void* host, const void* device, std::size_t bytes) override {
    select(device_);
    check(cudaMemcpyAsync(host, device, bytes, cudaMemcpyDeviceToHost, stream_), device_, "returning data");
  }
  void launch(const Launch& launch) override {
    select(device_);
    const auto start = [&](auto job) {
      void* arguments[]{&job};
      return cudaLaunchKernel(kernel<decltype(job)>, dim3(static_cast<unsigned>(launch.blocks)), dim3(kBlockThreads),
                              arguments, launch.shared_bytes, stream_);
    };
    check(std::visit(start, launch.job), device_, "starting a kernel");
  }
  void wait() override {
    select(device_);
    check(cudaStreamSynchronize(stream_), device_, "working");
  }

 private:
  int device_;
  cudaStream_t stream_ = nullptr;
};

class CudaDevice : public Device {
 public:
  explicit CudaDevice(int index) : index_(index) {
    cudaDeviceProp properties{};
    check(cudaGetDeviceProperties(&properties, index), index, "being queried");
    const std::string description = std::string(properties.name) + ", sm_" +
                                    std::to_string(properties.major * 10 + properties.minor) + ", " +
                                    std::to_string(properties.totalGlobalMem >> 20) + " MiB";
    info_ = {"gpu:" + std::to_string(index),
             description,
             kBlockThreads,
             properties.warpSize,
             properties.multiProcessorCount * properties.maxThreadsPerMultiProcessor,
             properties.sharedMemPerBlock};
    supported_ = properties.major * 10 + properties.minor >= 75;
  }

  bool supported() const { return supported_; }
  const DeviceInfo& info() const override { return info_; }

  std::size_t free_bytes() override {
    std::size_t free = 0;
    std::size_t total = 0;
    select(index_);
    check(cudaMemGetInfo(&free, &total), index_, "being queried");
    return free;
  }
  Buffer allocate(std::size_t bytes) override {
    void* data = nullptr;
    select(index_);
    return granted(cudaMalloc(&data, bytes)) ? Buffer(data, freeing(cudaFree)) : nullptr;
  }
  Buffer allocate_pinned(std::size_t bytes) override {
    void* data = nullptr;
    select(index_);
    return granted(cudaMallocHost(&data, bytes)) ? Buffer(data, freeing(cudaFreeHost)) : nullptr;
  }
  std::unique_ptr<Stream> open_stream() override { return std::make_unique<CudaStream>(index_); }

 private:
  /// A buffer may be given up by any thread, and after this object.
  std::function<void(void*)> freeing(cudaError_t (*free)(void*)) const {
    return [device = index_, free](void* block) {
      released(cudaSetDevice(device));
      released(free(block));
    };
  }

  bool granted(cudaError_t status) const {
    if (status != cudaErrorMemoryAllocation) check(status, index_, "allocating memory");
    released(status);
    return status == cudaSuccess;
  }

  int index_;
  DeviceInfo info_;
  bool supported_;
};

}  // namespace

Devices find_devices() {
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  released(status);
  if (status == cudaErrorInsufficientDriver)
    return {{}, "there is no NVIDIA driver, or it is older than CUDA " + std::to_string(CUDART_VERSION / 1000)};
  if (status != cudaSuccess || count == 0) {
    const char* visible = std::getenv("CUDA_VISIBLE_DEVICES");
    return {{},
            std::string(cudaGetErrorString(status == cudaSuccess ? cudaErrorNoDevice : status)) +
                (visible != nullptr ? std::string(" (CUDA_VISIBLE_DEVICES is '") + visible + "')" : ""),
            status != cudaSuccess && status != cudaErrorNoDevice && status != cudaErrorStubLibrary};
  }
  Devices devices;
  for (int index = 0; index < count; ++index) {
    try {
      const auto device = std::make_shared<CudaDevice>(index);
      if (device->supported()) {
        devices.visible.push_back(device);
      } else {
        devices.why_none = device->info().description + " is older than sm_75";
      }
    } catch (const DeviceFailure& failure) {
      devices.why_none = failure.what();
      devices.broken = true;
    }
  }
  return devices;
}

}  // namespace mva::core::gpu
