// DSA, MGM-2, GDBA and Max-Sum.
#include <fmt/core.h>

#include <set>

#include "base/files.hpp"
#include "base/text.hpp"
#include "base/thresholds.hpp"
#include "generators/generators.hpp"
#include "support/dice.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace rounds {
namespace {

std::vector<Moment> history_of(const Problem& problem, const std::string& settings, int ranks = 1,
                               Result* result = nullptr) {
  std::vector<Moment> moments;
  Caller caller = caller_for(problem, "shrink=off " + settings);
  caller.recorder = [&](const Moment& moment, const CostScale& /*scale*/) { moments.push_back(moment); };
  if (ranks > 1) caller.shuffle_seed = ranks;
  Result own = run_on(ranks, caller);
  if (result != nullptr) *result = std::move(own);
  return moments;
}

int moves_in(const Problem& problem, const std::string& settings) {
  const std::vector<Moment> moments = history_of(problem, settings);
  return static_cast<int>(std::count_if(moments.begin() + 1, moments.end(), [](const Moment& m) { return m.moved; }));
}

/// Two agents with a variable of three values each.
Problem pair_with(const std::string& function) {
  return parse(
      "name: pair\nobjective: min\ndomains: {d: {values: [0, 1, 2]}}\n"
      "variables: {x: {domain: d, agent: a}, y: {domain: d, agent: b}}\n"
      "constraints: {c: {type: intention, function: '" +
      function + "'}}\n");
}

/// Each function joins new variables to one old one, so the factor graph is a tree, whoever owns them.
Specimen draw_tree(int seed) {
  Dice dice(seed);
  Specimen tree;
  tree.agents = dice.between(2, 5);
  tree.maximise = dice.chance(0.3);
  const auto add_variable = [&] {
    tree.sizes.push_back(dice.between(2, 3));
    tree.owners.push_back(dice.below(tree.agents));
    return count(tree.sizes) - 1;
  };
  for (add_variable(); count(tree.sizes) < 7;) {
    Specimen::Table table{{dice.below(count(tree.sizes))}, {}};
    int entries = tree.sizes[table.scope[0]];
    for (int more = dice.below(4); more > 0; --more) entries *= tree.sizes[table.scope.emplace_back(add_variable())];
    while (count(table.costs) < entries)
      table.costs.push_back(dice.chance(0.1) ? std::nullopt : Specimen::Price(dice.between(-2, 4)));
    tree.tables.push_back(std::move(table));
  }
  return tree;
}

}  // namespace

TEST(AlgorithmsRounds, ASeedGivesOneAnswerAndOneHistoryOnAnyRanks) {
  const Problem problem =
      generator_named("random").generate({{"agents", 7}, {"local", 4}, {"domain", 3}, {"arity", 3}}, 1);
  const auto lines = [&](const std::string& settings, int ranks) {
    Result result;
    std::string text;
    for (const Moment& m : history_of(problem, "iterations=8 " + settings, ranks, &result))
      text += fmt::format("{} {} {} {}\n", m.round, m.current->cost, m.traffic.messages, m.traffic.bytes);
    EXPECT_EQ(result.cycles, 8);
    EXPECT_THAT(text, ::testing::EndsWith(fmt::format(" {} {}\n", result.messages.external, result.messages.bytes)));
    return text + to_json(result.assignment);
  };
  for (const std::string algorithm : {"dsa variant=C", "mgm break_mode=random", "mgm2 favor=no", "gdba", "maxsum"}) {
    const std::string first = lines("algorithm=" + algorithm, 1);
    EXPECT_EQ(lines("threads=2 algorithm=" + algorithm, 3), first) << algorithm;
    EXPECT_NE(lines("seed=1 algorithm=" + algorithm, 1), first) << algorithm;
  }
}

TEST(AlgorithmsRounds, MessagesPerRoundAreThoseOfThePapers) {
  using Counts = std::map<std::string, std::int64_t>;
  const Problem problem = generator_named("uniform").generate({{"nodes", 12}, {"degree", 4}, {"domain", 3}}, 1);
  const std::int64_t edges = 10 * count(problem.functions);
  const auto counts = [&](const std::string& settings) {
    return solved(problem, "stop_cycle=10 algorithm=" + settings).messages.by_type;
  };
  EXPECT_EQ(counts("dsa"), (Counts{{"VALUE", 2 * edges}}));
  EXPECT_EQ(counts("gdba"), (Counts{{"GAIN", 2 * edges}, {"VALUE", 2 * edges}}));
  // Of the two edges of a function in the factor graph, one is within an agent.
  EXPECT_EQ(counts("maxsum"), (Counts{{"Q", edges}, {"R", edges}}));
  EXPECT_EQ(counts("mgm2 threshold=0"), counts("mgm"));
  EXPECT_EQ(counts("mgm2 threshold=1"),
            (Counts{{"GAIN", 2 * edges}, {"OFFER", 120}, {"REPLY", 120}, {"VALUE", 2 * edges}}));
  Counts mixed = counts("mgm2");
  EXPECT_EQ(mixed["OFFER"], mixed["REPLY"]);
  EXPECT_TRUE(mixed["CONFIRM"] > 0 && mixed["CONFIRM"] % 2 == 0 && mixed["CONFIRM"] <= 2 * mixed["OFFER"]);
}

TEST(AlgorithmsRounds, EndAfterTheLesserCountOrAThousand) {
  const auto cycles = [](const std::string& settings) { return solved(pair_with("x + y"), settings).cycles; };
  EXPECT_EQ(cycles("algorithm=dsa"), 1000);
  EXPECT_EQ(cycles("algorithm=dsa stop_cycle=0 iterations=7"), 7);
  EXPECT_EQ(cycles("algorithm=dsa stop_cycle=1200"), 1200);
  EXPECT_EQ(cycles("algorithm=dsa stop_cycle=9 iterations=4"), 4);
  for (const char* other : {"dgibbs", "anneal", "lns"})
    EXPECT_EQ(solved(paper_example(), fmt::format("shrink=off iterations=6 algorithm={}", other)).cycles, 6) << other;
}

TEST(AlgorithmsRounds, TheHistoryAddsUpGroupsAndKeepsTheBestOfEach) {
  for (int seed = 0; seed < cases(60); ++seed) {
    Specimen specimen = Specimen::draw(seed);
    Caller caller =
        caller_for(parse(specimen.xcsp()), fmt::format("algorithm=dsa variant=C iterations=6 seed={}", seed));
    std::map<int, std::vector<Score>> totals;
    std::vector<Moment> moments;
    caller.priced = [&](int group, std::int64_t /*round*/, Score total) { totals[group].push_back(total); };
    caller.recorder = [&](const Moment& moment, const CostScale& /*scale*/) { moments.push_back(moment); };
    const Result result = run_on(1 + seed % 3, caller);
    if (totals.empty()) continue;  // presolve found that there is no solution
    for (const Moment& moment : moments) {
      Score sum;
      for (const auto& [group, own] : totals) sum += own[std::min<std::size_t>(moment.round, own.size() - 1)];
      EXPECT_EQ(std::pair(moment.current->violations, moment.current->cost), std::pair(sum.violations, sum.cost))
          << seed;
    }
    EXPECT_EQ(moments.back().best, result.standing.cost) << seed;
  }
}

TEST(AlgorithmsDsa, TheVariantsDifferInWhenTheyMoveWithoutGain) {
  const Problem content = pair_with("0 * x * y");
  const auto moves = [](const Problem& problem, const char* variant) {
    return moves_in(problem, fmt::format("algorithm=dsa iterations=30 probability=1 variant={}", variant));
  };
  EXPECT_EQ(moves(content, "A"), 0);
  EXPECT_EQ(moves(content, "B"), 0);
  EXPECT_EQ(moves(content, "C"), 30);
  const Problem triangle = parse(R"(
objective: min
domains: {d: {values: [0, 1]}}
variables: {x: {domain: d, agent: a}, y: {domain: d, agent: b}, z: {domain: d, agent: c}}
constraints: {p: {type: intention, function: x == y}, q: {type: intention, function: y == z}, r: {type: intention, function: z == x}}
)");
  EXPECT_LT(moves_in(triangle, "algorithm=dsa iterations=60 variant=A"), 10);
  EXPECT_GT(moves_in(triangle, "algorithm=dsa iterations=60 variant=B"), 30);
}

TEST(AlgorithmsDsa, MovesWithItsProbability) {
  // Either of two agents moves in 1 - 0.8^2 of the rounds; by arity the chance is 1.2.
  EXPECT_NEAR(moves_in(pair_with("0 * x * y"), "algorithm=dsa variant=C probability=0.2"), 360, 50);
  EXPECT_EQ(moves_in(pair_with("0 * x * y"), "algorithm=dsa variant=C probability=0 p_mode=arity iterations=20"), 20);
}

TEST(AlgorithmsMgm2, TheCostNeverRisesFromRoundToRound) {
  const Thresholds before = thresholds;
  std::int64_t pairs = 0;
  for (int seed = 0; seed < cases(200); ++seed) {
    SCOPED_TRACE(seed);
    thresholds.joint_rows = seed % 2 == 0 ? before.joint_rows : 3;
    const Specimen specimen = Specimen::draw(seed, Specimen::Emphasis::agents);
    Result result;
    const std::vector<Moment> moments =
        history_of(parse(specimen.xcsp()), fmt::format("algorithm=mgm2 iterations=10 favor=coordinated seed={}", seed),
                   seed % 10 == 0 ? 3 : 1, &result);
    for (std::size_t round = 1; round < moments.size(); ++round)
      EXPECT_FALSE(*moments[round - 1].current < *moments[round].current);
    check(specimen, result, false);
    pairs += result.messages.by_type["CONFIRM"];
  }
  thresholds = before;
  EXPECT_GT(pairs, cases(200) / 2);
}

TEST(AlgorithmsMgm2, EndsWhereNoPairOfAgentsCanGain) {
  for (int seed = 0; seed < cases(10); ++seed) {
    const Problem problem =
        generator_named("random").generate({{"agents", 5}, {"local", 3}, {"domain", 3}, {"arity", 2 + seed % 2}}, seed);
    const Result result = solved(problem, "algorithm=mgm2 shrink=off iterations=250");
    std::vector<Value> found;
    for (const Assigned& entry : result.assignment) found.push_back(std::stoi(entry.value.text));
    for (int first = 0; first < 5; ++first) {
      for (int second = 0; second < first; ++second) {
        std::vector<Value> values = found;
        std::array<Value, 6> tuple{};
        do {
          for (int i = 0; i < 6; ++i) values[3 * (i < 3 ? first : second) + i % 3] = tuple[i];
          ASSERT_GE(problem.price(values), *result.standing.cost) << seed;
        } while (next_tuple(tuple, std::array{3, 3, 3, 3, 3, 3}));
      }
    }
  }
}

TEST(AlgorithmsGdba, BreaksOutOfWhereMgmStays) {
  // From (0, 0) either alone loses, and both together gain.
  const Problem trap = pair_with("1 if x + y == 4 else 3 if x + y == 0 else 9");
  const TemporaryFolder folder;
  write_file(folder / "start.json", R"({"assignment": {"x": 0, "y": 0}})");
  const auto cost = [&](const std::string& settings) {
    return cost_in(solved(
        trap, fmt::format("shrink=off iterations=300 warm_start={} algorithm={}", folder / "start.json", settings)));
  };
  EXPECT_EQ(cost("mgm"), "3");
  for (const char* modifier : {"A", "M"}) {
    for (const char* mode : {"E", "C"})
      EXPECT_EQ(cost(fmt::format("gdba modifier={} increase_mode={}", modifier, mode)), "1");
    // A lone function's weight changes no choice if it rises for all own values alike.
    for (const char* mode : {"R", "T"})
      EXPECT_EQ(cost(fmt::format("gdba modifier={} increase_mode={}", modifier, mode)), "3");
  }
  EXPECT_EQ(cost("gdba violation=NM"), "1");
  EXPECT_EQ(cost("gdba violation=MX"), "3");
}

TEST(AlgorithmsGdba, ZeroIsZeroAsTheFileHasIt) {
  const auto moves = [](const std::string& function, const char* violation) {
    return moves_in(pair_with(function), fmt::format("algorithm=gdba iterations=50 violation={}", violation));
  };
  EXPECT_LE(moves("x + y", "NZ"), 2);
  EXPECT_LE(moves("5 + x + y", "NM"), 2);
  EXPECT_GT(moves("5 + x + y", "NZ"), 10);
}

TEST(AlgorithmsGdba, WeighsHardConstraintsUntilAllHold) {
  const Problem problem = generator_named("random").generate(
      {{"agents", 12}, {"local", 1}, {"interface", 1}, {"domain", 4}, {"tightness", 0.45}}, 3);
  int mgm = 0;
  for (int seed = 0; seed < 4; ++seed) {
    const std::string settings = fmt::format("shrink=off iterations=300 seed={} algorithm=", seed);
    mgm += solved(problem, settings + "mgm").standing.cost ? 1 : 0;
    EXPECT_EQ(solved(problem, settings + "gdba").status, Verdict::feasible);
  }
  EXPECT_LT(mgm, 4);
}

TEST(AlgorithmsMaxSum, IsExactOnTrees) {
  const Thresholds before = thresholds;
  for (int seed = 0; seed < cases(300); ++seed) {
    Dice dice(seed);
    const Specimen tree = draw_tree(seed);
    thresholds.joint_rows = dice.one_of({before.joint_rows, 2.0});
    thresholds.opened_entries = dice.one_of({before.opened_entries, 1.0});
    const std::string settings =
        fmt::format("algorithm=maxsum iterations=150 shrink={} damping_nodes={} start_messages={} stability={}",
                    dice.one_of({"on", "off"}), dice.one_of({"both", "both", "vars", "factors", "none"}),
                    dice.one_of({"leafs", "leafs_vars", "all"}), dice.one_of({"0", "0.1", "1"}));
    const Result result = solved(parse(tree.xcsp()), settings, seed % 10 == 0 ? 2 : 1);
    const Specimen::Price optimum = tree.optimum();
    EXPECT_EQ(result.standing.cost ? cost_in(result) : "none", optimum ? tree.show(*optimum) : "none") << seed;
  }
  thresholds = before;
}

TEST(AlgorithmsMaxSum, EachParameterChangesWhatIsSent) {
  const Problem problem = generator_named("uniform").generate({{"nodes", 8}, {"degree", 3}, {"domain", 3}}, 1);
  const TemporaryFolder folder;
  std::set<std::string> traces;
  const std::vector<std::string> all{"",
                                     "damping=0.9",
                                     "damping_nodes=vars",
                                     "damping_nodes=factors",
                                     "damping_nodes=none",
                                     "stability=0",
                                     "noise=1",
                                     "start_messages=leafs_vars",
                                     "noise=0",
                                     "noise=0 start_messages=all"};
  for (const std::string& settings : all) {
    solved(problem, fmt::format("algorithm=maxsum shrink=off iterations=20 trace={} {}", folder / "trace", settings));
    std::string contents;
    const std::string trace = content_of(folder / "trace");
    for (const std::string_view line : split(trace, '\n'))
      contents += line.substr(std::min(line.find("content"), line.size()));
    traces.insert(contents);
  }
  EXPECT_EQ(traces.size(), all.size());
}

}  // namespace rounds
}  // namespace mva::core::test
