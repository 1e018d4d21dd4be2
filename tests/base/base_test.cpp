#include <fstream>

#include "base/files.hpp"
#include "base/text.hpp"
#include "support/problems.hpp"

namespace mva::core::test {

TEST(BaseWire, RefusesEveryTruncationAndAnyLengthThatIsTooLong) {
  const CostTable table{{3, 1}, {2, 1}, {7, kForbidden}};
  std::string bytes = wire::encode(table);
  EXPECT_EQ(bytes.size(), wire::size_of(table));
  EXPECT_EQ(wire::decode<CostTable>(bytes).costs, table.costs);
  for (std::size_t size = 0; size < bytes.size(); ++size)
    EXPECT_THROW(wire::decode<CostTable>(bytes.substr(0, size)), RunError);
  EXPECT_THROW(wire::decode<CostTable>(bytes + "x"), RunError);
  bytes[6] = 0x7f;
  EXPECT_THROW(wire::decode<CostTable>(bytes), RunError);
}

TEST(BaseMemory, CountsALeaseWhileItLives) {
  MemoryBudget budget(1000);
  MemoryBudget::Lease lease = budget.take(600, "one");
  EXPECT_THAT(error_of<RunError>([&] { budget.take(600, "another"); }),
              HasSubstr("another needs 600 B, but the memory limit leaves 400 B"));
  lease.reset();
  EXPECT_EQ(budget.available(), 1000);
}

TEST(BaseThreads, RunEveryItemOfNestedLoopsAndPassOnExceptions) {
  Threads threads(2);
  std::atomic<std::size_t> sum = 0;
  threads.for_each(10, true,
                   [&](std::size_t i) { threads.for_each(10, true, [&](std::size_t j) { sum += 10 * i + j; }); });
  EXPECT_EQ(sum, 4950);
  EXPECT_THROW(threads.for_each(10, true, [](std::size_t /*item*/) { throw Interrupted(); }), Interrupted);
}

TEST(BaseText, SuggestsTheNearestWordAndEscapesNames) {
  EXPECT_EQ(unknown("key", "algoritm", {"seed", "algorithm"}), "unknown key 'algoritm'; did you mean 'algorithm'?");
  std::vector<std::string> many(20, "--seed");
  many.emplace_back("--time-limit");
  EXPECT_EQ(unknown("option", "--timeout", many), "unknown option '--timeout'; did you mean '--time-limit'?");
  EXPECT_EQ(unknown("option", "--", many), "unknown option '--'");
  EXPECT_EQ(unknown("key", "zzz", {"seed", "table"}), "unknown key 'zzz'; known: seed, table");
  EXPECT_EQ(json_string("a\"\\</\n"), R"("a\"\\\u003c/\u000a")");
  EXPECT_EQ(quote("\x1b[2J"), "'\\x1b[2J'");
}

TEST(BaseFiles, AreReplacedByRenamingSoThatAnOpenReaderKeepsTheOldOneWhole) {
  const TemporaryFolder folder;
  write_file(folder / "f", "old");
  std::ifstream reader(folder / "f");
  write_file(folder / "f", "new");
  std::string word;
  reader >> word;
  EXPECT_EQ(word, "old");
  EXPECT_TRUE(same_file(folder / "f", folder / "./f"));
  EXPECT_THROW(check_writable(folder / "missing/f"), RunError);
}

TEST(BaseRandom, ResumesAtAnyPosition) {
  Random whole(5);
  for (std::uint64_t position = 0; position < 10; ++position) EXPECT_EQ(Random(5, position).next(), whole.next());
}

}  // namespace mva::core::test
