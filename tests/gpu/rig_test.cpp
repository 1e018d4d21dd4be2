#include "gpu/rig.hpp"

#include "cuda/stand_in.hpp"

namespace mva::core::test {

void GpuKernels::SetUp() {
  if (GetParam() == "harness") return;
#ifdef __SANITIZE_THREAD__
  GTEST_SKIP() << "only the harness has threads";
#else
  stand_in = {.multiprocessors = 1, .threads_each = 256};
  const gpu::Devices found = GetParam() == "real" ? gpu::find_devices() : gpu::find_devices_on_stand_in();
  if (found.visible.empty() && GetParam() == "real") GTEST_SKIP() << found.why_none;
  device_ = found.visible.at(0);
#endif
}

INSTANTIATE_TEST_SUITE_P(On, GpuKernels, ::testing::Values("harness", "stand_in", "real"),
                         [](const auto& about) { return about.param; });

TEST(GpuBinding, GoesRoundTheDevicesOfANode) {
  const gpu::Devices two{{std::make_shared<FakeDevice>("first"), std::make_shared<FakeDevice>("second")}, ""};
  const auto chosen = [](int rank, gpu::Devices devices, const std::string& wanted) {
    const auto session = gpu::Binding(rank, MemoryBudget(1e9), nullptr, [&] { return devices; }).session_for(wanted);
    return session ? session->info().name : "none";
  };
  for (int rank = 0; rank < 4; ++rank) EXPECT_EQ(chosen(rank, two, "gpu"), rank % 2 == 0 ? "first" : "second");
  EXPECT_THROW(chosen(0, two, "gpu:5"), RunError);
  EXPECT_EQ(chosen(0, {{}, "the reason"}, "auto"), "none");
  EXPECT_THAT(([&] {
                chosen(0, {{}, "the reason"}, "gpu");
              }),
              ::testing::ThrowsMessage<RunError>(::testing::HasSubstr("the reason")));
}

TEST(GpuPool, HandsOutNoByteTwiceAndJoinsWhatComesBack) {
  const SmallThresholds small;
  const auto device = std::make_shared<FakeDevice>();
  device->memory = 1 << 16;
  const auto allocator = std::make_shared<gpu::Allocator>(device);
  std::map<char*, std::pair<std::size_t, gpu::Buffer>> held;
  Random random(1);
  for (int step = 0; step < 3000; ++step) {
    const std::size_t bytes = 1 + random.below(3000);
    if (const gpu::Buffer buffer = allocator->allocate(bytes)) held[static_cast<char*>(buffer.get())] = {bytes, buffer};
    for (auto one = held.begin(), next = std::next(one); next != held.end(); one = next++)
      ASSERT_LE(one->first + one->second.first, next->first);
    if (count(held) > 1 && random.below(3) > 0) held.erase(std::next(held.begin(), random.below(count(held))));
  }
  EXPECT_GT(device->refusals, 0);
  held.clear();
  EXPECT_NE(allocator->allocate(1 << 16), nullptr);
}

TEST(GpuPool, GivesNoBlockBackThatACopyIsStillBoundFor) {
  const SmallThresholds small;
  const auto device = std::make_shared<FakeDevice>();
  gpu::Session session(device, Resources().memory, [](const std::string& /*warning*/) {});
  session.attempt(true, [&] {
    gpu::Buffer word = session.allocate(4, "a word");
    const int before = device->waits;
    session.upload(word.get(), "word", 4);
    word.reset();
    session.allocate(8, "what the same block holds");
    EXPECT_EQ(device->waits, before);
    session.allocate(1 << 20, "more than that block");
    EXPECT_EQ(device->used, 1 << 20);
    EXPECT_EQ(device->waits, before + 1);
  });
}

}  // namespace mva::core::test
