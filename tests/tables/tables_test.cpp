#include <numeric>

#include "support/problems.hpp"
#include "tables/buckets.hpp"
#include "tables/dispatch.hpp"
#include "tables/sketch.hpp"

namespace mva::core::test {
namespace {

template <class Lane>
void compare_with_reference(Random& random) {
  for (std::size_t length = 1; length < 140; length += 1 + length / 16) {
    const int values = 1 + random.below(4);
    const int terms = random.below(4);
    const auto draw = [&] {
      return random.below(8) == 0 ? kForbiddenLane<Lane>
                                  : static_cast<Lane>(random.unit() * 0.4 * static_cast<double>(kForbiddenLane<Lane>));
    };
    std::vector<Lane> entries(length * values * terms);
    std::vector<Lane> constants(values);
    std::generate(entries.begin(), entries.end(), draw);
    std::generate(constants.begin(), constants.end(), draw);
    std::vector<const Lane*> rows;
    for (std::size_t at = 0; at < entries.size(); at += length) rows.push_back(&entries[at]);
    std::vector<Lane> tuned(length);
    std::vector<Lane> plain(length);
    add_minimise(AddMinimise<Lane>{tuned.data(), length, rows.data(), constants.data(), values, terms});
    add_minimise_reference(AddMinimise<Lane>{plain.data(), length, rows.data(), constants.data(), values, terms});
    ASSERT_EQ(tuned, plain) << "length " << length << ", lanes of " << sizeof(Lane);
  }
}

const Schedule kInOrder = [](int variable) { return variable; };

}  // namespace

TEST(TablesKernels, EveryInstructionSetAgreesWithTheReference) {
  const InstructionSet widest = instruction_set();
  for (int set = 0; set <= static_cast<int>(widest); ++set) {
    instruction_set() = static_cast<InstructionSet>(set);
    Random random(set);
    compare_with_reference<std::uint16_t>(random);
    compare_with_reference<std::uint32_t>(random);
    compare_with_reference<std::int64_t>(random);
  }
}

TEST(TablesCombine, AgreesWithAddingAndMinimisingEntryByEntry) {
  for (int seed = 0; seed < cases(150); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    Resources resources(1 + seed % 2);
    std::vector<int> sizes(seed % 50 == 49 ? 14 : 8);  // some are large enough for several tasks
    for (int& size : sizes) size = 2 + random.below(3);
    std::vector<CostTable> plain;
    std::vector<PackedTable> packed;
    for (int terms = 1 + random.below(5); terms > 0; --terms) {
      std::vector<int> scope(sizes.size());
      std::iota(scope.begin(), scope.end(), 0);
      random.shuffle(scope);
      scope.resize(random.below(9));
      plain.push_back(random_table(
          random, scope, sizes, std::array<Cost, 4>{50, 30'000, 1'000'000'000, Cost{1} << 50}[random.below(4)], 0.1));
      packed.emplace_back(plain.back(), shape_of(plain.back(), seed % 3 != 0), resources.memory);
    }
    const auto result = wire::decode<PackedTable>(wire::encode(combine(packed, 0, kInOrder, resources)));
    for (int probe = 0; probe < 200; ++probe) {
      std::vector<Value> values;
      for (const int size : sizes) values.push_back(random.below(size));
      Cost least = kForbidden;
      for (values[0] = 0; values[0] < sizes[0]; ++values[0]) least = std::min(least, price(plain, values).exact());
      ASSERT_EQ(result.at([&](int v) { return values[v]; }), least);
    }
  }
}

TEST(TablesPacked, MinimisingSeveralVariablesAtOnceAgreesWithAPlainTable) {
  for (int seed = 0; seed < cases(100); ++seed) {
    Random random(seed);
    MemoryBudget memory(1e9);
    std::vector<int> sizes;
    std::vector<int> kept;
    std::vector<int> gone;
    for (int variable = 0; variable < 5; ++variable) {
      sizes.push_back(1 + random.below(5));
      (random.below(2) == 0 ? kept : gone).push_back(variable);
    }
    const CostTable table = random_table(random, {3, 0, 4, 1, 2}, sizes, Cost{1000} << 20 * (seed % 3), 0.4);
    const PackedTable least = PackedTable(table, shape_of(table, seed % 2 == 0), memory).least_over(gone, memory);
    const CostTable plain = marginal(table, kept);
    std::vector<Value> values(sizes.size());
    do {
      ASSERT_EQ(least.at([&](int v) { return values[v]; }), plain.at(values)) << seed;
    } while (next_tuple(values, sizes));
  }
}

TEST(TablesSketch, PredictsTheSizeOfWhatEliminationBuilds) {
  for (int seed = 0; seed < cases(50); ++seed) {
    Random random(seed);
    Resources resources;
    const Component component = random_component(random, {.boundary = 0, .privates = 7});
    std::vector<Shape> shapes;
    std::vector<PackedTable> bucket;
    for (const CostTable& function : component.functions) {
      const PackedTable table(function, shapes.emplace_back(shape_of(function, true)), resources.memory);
      if (table.mentions(0)) bucket.push_back(table);
    }
    EXPECT_EQ(Sketch(7, shapes).result_size(0), bucket.empty() ? 1 : combine(bucket, 0, kInOrder, resources).size())
        << seed;
  }
}

TEST(TablesShape, MergesValuesWithEqualSlicesAlsoInLargeDomains) {
  CostTable table = CostTable::filled({0, 1}, std::array{100, 2}, 0);
  for (std::size_t at = 0; at < table.costs.size(); ++at) table.costs[at] = static_cast<Cost>(at / 2 % 3);
  const Shape shape = shape_of(table, true);
  ASSERT_EQ(shape.size(), 1);
  EXPECT_EQ(shape[0].classes, 3);
  EXPECT_EQ(shape[0].class_of[98], 2);
}

TEST(TablesPacked, IsRefusedBeforeItIsAllocated) {
  MemoryBudget memory(1e6);
  const Shape huge(40, Axis::plain(0, 4));
  EXPECT_THAT(error_of<RunError>([&] { PackedTable(huge, 1, memory).size(); }), HasSubstr("--memory-limit"));
}

}  // namespace mva::core::test
