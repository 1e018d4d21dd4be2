// mva-bench [PROBLEM]: the vector kernel against its reference, and one thread against two; also the other files.
// Without a file, the rows are those of a generated problem with 4 agents of 24 variables.
#include <benchmark/benchmark.h>

#include "agents/mva_table.hpp"
#include "base/random.hpp"
#include "formats/problem_file.hpp"
#include "generators/generators.hpp"
#include "model/partition.hpp"
#include "tables/combine.hpp"

namespace mva::core {
namespace {

template <class Lane, bool kReference>
void add_and_minimise(benchmark::State& state) {
  constexpr int kValues = 4;
  constexpr int kTerms = 3;
  constexpr std::size_t kLength = 256;  // a typical block
  Random random(1);
  std::vector<Lane> entries(kLength * kValues * kTerms);
  for (Lane& entry : entries) entry = static_cast<Lane>(random.below(1000));
  std::vector<const Lane*> rows;
  for (std::size_t at = 0; at < entries.size(); at += kLength) rows.push_back(&entries[at]);
  const std::vector<Lane> constants(kValues, 1);
  std::vector<Lane> out(kLength);
  AddMinimise<Lane> job{out.data(), kLength, rows.data(), constants.data(), kValues, kTerms};
  for ([[maybe_unused]] auto round : state) {
    benchmark::DoNotOptimize(job);
    kReference ? add_minimise_reference(job) : add_minimise(job);
    benchmark::ClobberMemory();
  }
  state.SetItemsProcessed(state.iterations() * count(entries));
}

void large_table(benchmark::State& state) {
  Resources resources(static_cast<int>(state.range(0)));
  Random random(1);
  const std::vector<int> sizes(13, 4);
  std::vector<PackedTable> terms;
  for (const std::vector<int>& scope :
       {std::vector{0, 1, 2, 3, 4, 5, 6, 7, 8}, {0, 4, 5, 6, 7, 8, 9, 10, 11}, {0, 12}}) {
    CostTable table = CostTable::filled(scope, sizes, 0);
    for (Cost& cost : table.costs) cost = random.below(100'000);
    terms.emplace_back(table, shape_of(table, false), resources.memory);
  }
  for ([[maybe_unused]] auto round : state)
    benchmark::DoNotOptimize(combine(
        terms, 0, [](int v) { return v; }, resources));
}

/// Every row of every agent, none skipped, with agents sharing the threads as they do in a run.
void fill_rows(benchmark::State& state, const std::vector<Part>& parts, const std::string& solver) {
  Resources resources(static_cast<int>(state.range(0)));
  TableSettings settings;
  settings.solver.name = solver;
  settings.solver.presolve = false;
  settings.eager = true;
  for ([[maybe_unused]] auto round : state) {
    resources.threads.for_each(parts.size(), true, [&](std::size_t agent) {
      MvaTable(parts[agent].subproblem, settings, resources).prepare();
    });
  }
}

BENCHMARK(add_and_minimise<std::uint16_t, true>)->Name("add_minimise/16-bit/reference");
BENCHMARK(add_and_minimise<std::uint16_t, false>)->Name("add_minimise/16-bit/vector");
BENCHMARK(add_and_minimise<std::uint32_t, true>)->Name("add_minimise/32-bit/reference");
BENCHMARK(add_and_minimise<std::uint32_t, false>)->Name("add_minimise/32-bit/vector");
BENCHMARK(add_and_minimise<std::int64_t, true>)->Name("add_minimise/64-bit/reference");
BENCHMARK(add_and_minimise<std::int64_t, false>)->Name("add_minimise/64-bit/vector");
BENCHMARK(large_table)->ArgName("threads")->Arg(1)->Arg(2)->UseRealTime()->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace mva::core

int main(int count, char** words) {
  using namespace mva::core;
  benchmark::Initialize(&count, words);
  Problem problem = count > 1 ? read_problem_files(
                                    {words[1]}, [](const std::string& /*warning*/) {}, Stop())
                              : generator_named("random").generate({{"local", 24}}, 1);
  place_unowned(problem, 1);
  const std::vector<Part> parts = decompose(problem).parts;
  for (const std::string solver : {"auto", "dfbnb"}) {
    benchmark::RegisterBenchmark(("fill_rows/" + solver).c_str(), fill_rows, parts, solver)
        ->ArgName("threads")
        ->Arg(1)
        ->Arg(2)
        ->UseRealTime()
        ->Unit(benchmark::kMillisecond);
  }
  benchmark::RunSpecifiedBenchmarks();
}
