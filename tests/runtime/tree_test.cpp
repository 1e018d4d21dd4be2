#include "base/files.hpp"
#include "base/thresholds.hpp"
#include "generators/generators.hpp"
#include "runtime/communication/link.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

Problem ring_of_agents(int agents) {
  return generator_named("radar").generate({{"width", agents}, {"height", 2}, {"block", 2}}, 1);
}

struct NarrowTree {
  ~NarrowTree() { thresholds.fan_out = before; }
  double before = std::exchange(thresholds.fan_out, 2);
};

}  // namespace

TEST(RuntimeTree, EachRankIsItsParentsChildAndTheSubtreesLeaveNoGap) {
  for (const int fan_out : {1, 2, 8}) {
    for (const int ranks : {1, 2, 9, 10, 64, 100}) {
      for (int rank = 0; rank < ranks; ++rank) {
        const Tree tree(rank, ranks, fan_out);
        EXPECT_TRUE(rank == 0 ? tree.own.size() == ranks : Tree(tree.parent, ranks, fan_out).is_child(rank));
        EXPECT_LE(count(tree.children), fan_out);
        int next = rank + 1;
        for (const Subtree& child : tree.children) EXPECT_EQ(child.rank, std::exchange(next, child.end));
        EXPECT_EQ(next, tree.own.end);
      }
    }
  }
}

TEST(RuntimeTree, RankZeroHearsOnlyAGreetingFromRanksBeyondItsChildren) {
  constexpr int kRanks = 24;
  const Problem problem = ring_of_agents(2 * kRanks);
  for (const std::string settings : {"algorithm=dpop", "algorithm=mgm iterations=30"}) {
    Wires wires(kRanks);
    std::vector<int> frames(kRanks);
    wires.tamper = [&](int from, int to, std::string& frame) {
      // Heartbeats are sent until all have their parts.
      const bool is_heartbeat = frame.size() == 16 && frame[8] == static_cast<char>(Channel::heartbeat);
      if (from * to == 0 && !is_heartbeat) ++frames[from + to];
      return true;
    };
    const std::string expected = cost_in(solved(problem, settings));
    EXPECT_THAT(outcomes_on(wires, kRanks, caller_for(problem, settings)), ::testing::Each(expected));
    for (int rank = 1; rank < kRanks; ++rank) {
      if (Tree(0, kRanks, 8).is_child(rank)) continue;
      EXPECT_EQ(frames[rank], 2) << "its greeting and its parts, for rank " << rank << " under " << settings;
    }
  }
}

TEST(RuntimeTree, NoRankRelaysWhatIsPrivate) {
  const NarrowTree narrow;
  const TemporaryFolder folder;
  for (const bool is_private : {false, true}) {
    Wires wires(6);
    int relayed = 0;
    wires.tamper = [&](int from, int to, std::string& frame) {
      const auto channel = static_cast<Channel>(frame[frame.size() - 8]);
      relayed += to > 0 && from > to && (channel == Channel::collective || channel == Channel::control) ? 1 : 0;
      return true;
    };
    outcomes_on(wires, 6, caller_for(ring_of_agents(12), is_private ? "private_output=" + folder / "values" : ""));
    EXPECT_EQ(relayed == 0, is_private);
  }
}

TEST(RuntimeTree, RankZeroNamesALeafThatFallsSilentAndAllEnd) {
  const NarrowTree narrow;
  Wires wires(7);
  std::atomic<bool> cut = false;
  wires.tamper = [&](int from, int to, std::string& /*frame*/) { return !cut || (from != 6 && to != 6); };
  Caller caller = caller_for(ring_of_agents(14), "algorithm=dgibbs time_limit=50 peer_timeout=1");
  caller.improved = [&](const Result& /*better*/) { cut = true; };
  const std::vector<std::string> errors = outcomes_on(wires, 7, caller);
  EXPECT_THAT(errors[0], ::testing::MatchesRegex("rank 6 on .* has been silent .* as seen from rank 4 .*"));
  EXPECT_THAT(errors, ::testing::Each(HasSubstr("has been silent")));
}

TEST(RuntimeTree, AFailureOfALeafReachesEveryRank) {
  const NarrowTree narrow;
  Wires wires(7);
  Caller caller = caller_for(ring_of_agents(14), "a6_0:device=gpu");
  caller.find_devices = [] { return gpu::Devices{{}, "the reason"}; };
  EXPECT_THAT(outcomes_on(wires, 7, caller), ::testing::Each(::testing::MatchesRegex("rank 6 on .*the reason")));
}

}  // namespace mva::core::test
