#include "support/fake_device.hpp"

#include <barrier>
#include <deque>
#include <functional>
#include <numeric>
#include <thread>

#include "gpu/kernels/launch.hpp"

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
  static std::uint64_t fetch_add(std::uint64_t* place, std::uint64_t more) {
    return std::atomic_ref(*place).fetch_add(more, std::memory_order_relaxed);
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
  void download(void* host, const void* device, std::size_t bytes) override {
    device_.downloaded += bytes;
    upload(host, device, bytes);
  }
  void launch(const gpu::Launch& launch) override {
    if (launch.shared_bytes > device_.properties.shared_bytes || launch.blocks == 0)
      throw std::logic_error("no device would take this launch");
    const bool fails = device_.launches++ == device_.failing_launch;
    queue_.emplace_back([=, this] {
      if (fails) throw gpu::DeviceFailure("the harness failed while working");
      run(launch);
    });
  }
  void wait() override {
    ++device_.waits;
    for (const auto& work : std::exchange(queue_, {})) work();
  }

 private:
  void run(const gpu::Launch& launch) const {
    const auto* sampling = std::get_if<gpu::SampleRows>(&launch.job);
    if (sampling != nullptr) {
      device_.samples_were_shared = sampling->jobs[0].samples_shared;
      device_.graph_was_shared = sampling->jobs[0].graph_shared;
    }
    const int threads = device_.properties.block_threads;
    std::deque<BlockMemory> memories;
    for (std::size_t block = 0; block < launch.blocks; ++block) memories.emplace_back(threads, launch.shared_bytes);
    const auto work = [&](int thread) {
      for (int block = 0; block < static_cast<int>(launch.blocks); ++block)
        std::visit(
            [&](const auto& job) {
              gpu::run_kernel(HostBlock{memories[block], block, thread}, job);
            },
            launch.job);
    };
    std::vector<std::jthread> workers;
    for (int thread = 0; thread < threads; ++thread)
      device_.concurrent || sampling != nullptr ? static_cast<void>(workers.emplace_back(work, thread)) : work(thread);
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
