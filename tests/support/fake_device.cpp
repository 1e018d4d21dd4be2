#include "support/fake_device.hpp"

#include <barrier>
#include <functional>
#include <numeric>
#include <thread>

#include "gpu/kernels.hpp"
#include "mva/error.hpp"

namespace mva::core::test {
namespace {

constexpr std::int64_t kGarbage = 0x5a5a5a5a5a5a5a5a;

struct BlockMemory {
  BlockMemory(int threads, std::size_t shared_bytes)
      : barrier(threads), shared(shared_bytes / 8, kGarbage), lanes(threads) {}
  std::barrier<> barrier;
  std::vector<std::int64_t> shared;
  std::vector<std::int64_t> lanes;
};

struct HostBlock {
  int index() const { return block; }
  int thread() const { return own; }
  int threads() const { return static_cast<int>(memory.lanes.size()); }
  std::int64_t* shared() const { return memory.shared.data(); }
  void sync() const { memory.barrier.arrive_and_wait(); }
  void sync_group() const { sync(); }
  std::int64_t group_min(std::int64_t x, int lanes) const {
    return reduce(x, lanes, [](std::int64_t a, std::int64_t b) { return std::min(a, b); });
  }
  std::int64_t group_sum(std::int64_t x, int lanes) const { return reduce(x, lanes, std::plus<>()); }
  static Cost load(Cost* place) { return std::atomic_ref(*place).load(std::memory_order_relaxed); }
  static void store_min(Cost* place, Cost cost) {
    for (Cost seen = load(place);
         cost < seen && !std::atomic_ref(*place).compare_exchange_weak(seen, cost, std::memory_order_relaxed);) {
    }
  }

  template <class Operation>
  std::int64_t reduce(std::int64_t x, int lanes, Operation operation) const {
    memory.lanes[own] = x;
    sync();
    const auto first = memory.lanes.begin() + (own - own % lanes);
    const std::int64_t result = std::accumulate(first + 1, first + lanes, *first, operation);
    sync();
    return result;
  }

  BlockMemory& memory;
  int block;
  int own;
};

class FakeStream : public gpu::Stream {
 public:
  explicit FakeStream(FakeDevice& device) : device_(device) {}

  void upload(void* device, const void* host, std::size_t bytes) override {
    queue_.emplace_back([=] { std::memcpy(device, host, bytes); });
  }
  void download(void* host, const void* device, std::size_t bytes) override { upload(host, device, bytes); }
  void launch(const gpu::SearchJob& job, int blocks) override {
    enqueue(blocks, 0, [job](const HostBlock& block) { gpu::search_kernel(block, job); });
  }
  void launch(const gpu::SampleJob& job, int blocks, std::size_t shared_bytes) override {
    if (shared_bytes > device_.properties.shared_bytes) throw RunError("the harness has too little shared memory");
    device_.samples_were_shared = job.samples_shared;
    device_.graph_was_shared = job.graph_shared;
    enqueue(blocks, shared_bytes, [job](const HostBlock& block) { gpu::sample_kernel(block, job); });
  }
  void wait() override {
    for (const auto& work : std::exchange(queue_, {})) work();
  }

 private:
  void enqueue(int blocks, std::size_t shared_bytes, const std::function<void(const HostBlock&)>& kernel) {
    const bool fails = device_.launches++ == device_.failing_launch;
    queue_.emplace_back([=, threads = device_.properties.block_threads] {
      if (fails) throw RunError("the harness failed while solving rows");
      std::vector<std::unique_ptr<BlockMemory>> memories;
      for (int block = 0; block < blocks; ++block)
        memories.push_back(std::make_unique<BlockMemory>(threads, shared_bytes));
      std::vector<std::jthread> workers;
      for (int thread = 0; thread < threads; ++thread) {
        workers.emplace_back([&, thread] {
          for (int block = 0; block < blocks; ++block) kernel({*memories[block], block, thread});
        });
      }
    });
  }

  FakeDevice& device_;
  std::vector<std::function<void()>> queue_;
};

void* garbage(std::size_t bytes) {
  return std::memset(std::malloc(bytes), 0x5a, bytes);
}

}  // namespace

gpu::Buffer FakeDevice::allocate(std::size_t bytes) {
  if (used + bytes > memory) {
    ++refusals;
    return nullptr;
  }
  used += bytes;
  return {garbage(bytes), [this, bytes](void* block) {
            used -= bytes;
            std::free(block);
          }};
}

gpu::Buffer FakeDevice::allocate_pinned(std::size_t bytes) {
  ++pinned_buffers;
  return {garbage(bytes), [this](void* block) {
            --pinned_buffers;
            std::free(block);
          }};
}

std::unique_ptr<gpu::Stream> FakeDevice::open_stream() {
  return std::make_unique<FakeStream>(*this);
}

}  // namespace mva::core::test
