// What the runtime promises an algorithm, tested with toy ones.
#include <fmt/core.h>

#include <set>
#include <thread>

#include "algorithms/common/rounds.hpp"
#include "algorithms/plan_of.hpp"
#include "generators/generators.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace toys {
namespace {

template <class AgentClass>
std::string registered(std::string_view name) {
  static constexpr Parameter kParameters[]{kIterations};
  static const AlgorithmKind kind{
      name, false, false, kParameters, PlanOf<AgentClass>::without_layout, PlanOf<AgentClass>::decode};
  if (std::count(algorithm_kinds().begin(), algorithm_kinds().end(), &kind) == 0) add_algorithm(kind);
  return fmt::format("shrink=off algorithm={} ", name);
}

Result run_shuffled(const Problem& problem, const std::string& settings, int ranks, int seed) {
  Caller caller = caller_for(problem, settings);
  if (seed > 0) caller.shuffle_seed = seed;
  return run_on(ranks, caller);
}

Problem clique(int agents) {
  return generator_named("random").generate({{"agents", agents}, {"local", 3}, {"domain", 3}, {"agent-density", 1}}, 1);
}

struct Small {
  static constexpr auto kType = "SMALL";
  int number = 0;
  MVA_FIELDS(number)
};
struct Listed {
  static constexpr auto kType = "LISTED";
  std::vector<int> numbers;
  MVA_FIELDS(numbers)
};
struct Large {
  static constexpr auto kType = "LARGE";
  std::vector<int> a, b, numbers;
  MVA_FIELDS(a, b, numbers)
};

constexpr int kChatter = 60;

/// Sends its neighbours numbered messages of every make, and expects theirs in order.
class Chatter : public Protocol<Chatter, Small, Listed, Large> {
 public:
  explicit Chatter(const AgentSetup& setup)
      : Protocol(setup.mailbox), neighbours_(setup), missing_(kChatter * count(neighbours_.agents())) {}

  Demand start() override {
    for (int number = 0; number < kChatter; ++number) {
      if (number % 4 == 3) send_to_all(neighbours_.agents(), Listed{{number}});
      for (const AgentId to : neighbours_.agents()) {
        if (number % 4 == 0) send(to, Small{number});
        if (number % 4 == 1) send(to, Listed{std::vector(number == 21 ? 20'000 : 2, number)});
        if (number % 4 == 2) send(to, Large{{}, {}, {number}});
      }
    }
    return {};
  }
  Demand on(const Small& message, AgentId from) { return expect(message.number, from); }
  Demand on(const Listed& message, AgentId from) { return expect(message.numbers.back(), from); }
  Demand on(const Large& message, AgentId from) { return expect(message.numbers.back(), from); }
  Demand act(Supply& /*supply*/) override { return {}; }

 private:
  Demand expect(int number, AgentId from) {
    if (number != next_[from]++) throw RunError("out of order");
    if (--missing_ == 0) mailbox_.finish();
    return {};
  }

  Neighbourhood neighbours_;
  int missing_;
  std::map<AgentId, int> next_;
};

/// One step per round, so that a neighbour's next message is of the same type. With `kFaulty`, a1 falls silent.
template <bool kFaulty>
class Counter : public Rounds<Counter<kFaulty>, Small> {
 public:
  explicit Counter(const AgentSetup& setup) : Rounds<Counter, Small>(setup), id_(setup.subproblem.agent) {}

  void begin_round() {
    for (const AgentId to : this->neighbours_.agents()) {
      if (!kFaulty || id_ != 1 || this->round() < 2) this->send(to, Small{static_cast<int>(this->round())});
    }
  }
  void hear(const Small& message, AgentId from) {
    if (message.number != this->round() || !heard_from_.insert(from).second) throw RunError("of another round");
  }
  Demand after(Every<Small> /*step*/, Supply& /*supply*/) {
    if (std::exchange(heard_from_, {}).size() != this->neighbours_.agents().size()) throw RunError("too early");
    return {};
  }

 private:
  AgentId id_;
  std::set<AgentId> heard_from_;
};

/// It is the n-th proposal of the interface variable of that name.
Value guess(const std::string& variable, std::int64_t n) {
  return Random(mix(stable_hash(variable), n / 2)).below(3);
}

/// Proposes without a word to anyone, so the agents drift apart.
class Guesser : public Protocol<Guesser, Small> {
 public:
  explicit Guesser(const AgentSetup& setup) : Protocol(setup.mailbox), rounds_(setup.iterations()) {
    for (int v = 0; v < setup.subproblem.interface_count; ++v)
      names_.push_back(setup.skeleton.variables[setup.subproblem.public_ids[v]].name);
  }
  Demand start() override { return {Demand::Kind::nothing}; }
  static Demand on(const Small& /*message*/, AgentId /*from*/) { return {}; }
  Demand act(Supply& /*supply*/) override {
    std::vector<Value> values;
    for (const std::string& name : names_) values.push_back(guess(name, round_));
    mailbox_.propose(values);
    if (++round_ < rounds_) return {Demand::Kind::pause};
    mailbox_.finish();
    return {};
  }

 private:
  std::vector<std::string> names_;
  std::int64_t rounds_;
  std::int64_t round_ = 0;
};

}  // namespace

TEST(AlgorithmsFramework, MessagesOfAnyMakeArriveOnceAndInOrderForEachPair) {
  for (int seed = 0; seed < 6; ++seed) {
    const MessageCounts counts =
        run_shuffled(clique(5), registered<Chatter>("chatter"), 1 + seed % 3, seed / 3).messages;
    EXPECT_EQ(counts.by_type, (std::map<std::string, std::int64_t>{{"LARGE", 300}, {"LISTED", 600}, {"SMALL", 300}}));
    // A byte for the type, 8 for a list's length, and 4 for a number.
    EXPECT_EQ(counts.bytes, 20 * (15 * 5 + 14 * 17 + 80'009 + 15 * 29 + 15 * 13));
  }
}

TEST(AlgorithmsFramework, WhatIsBoundForOneRankTravelsTogether) {
  Wires wires(2);
  int frames = 0;
  wires.tamper = [&](int /*from*/, int /*to*/, std::string& /*frame*/) { return ++frames > 0; };
  const Caller caller = caller_for(clique(8), registered<Chatter>("chatter"));
  std::thread other([&] { run(wires[1], caller); });
  run(wires[0], caller);
  other.join();
  EXPECT_LT(frames, 2 * 4 * 4 * kChatter / 8);
}

TEST(AlgorithmsFramework, RoundsHoldBackWhatComesEarly) {
  const Problem problem = generator_named("random").generate({{"agents", 9}, {"local", 2}}, 1);
  const std::string settings = registered<Counter<false>>("counter");
  const std::int64_t one = solved(problem, settings + "iterations=1").messages.external;
  for (int seed = 0; seed < 9; ++seed)
    EXPECT_EQ(run_shuffled(problem, settings + "iterations=30", 1 + seed % 3, seed).messages.external, 30 * one);
}

TEST(AlgorithmsFramework, ADeadlockIsAnErrorThatSaysWhoWaits) {
  for (const int ranks : {1, 2, 4}) {
    const std::string error =
        error_of<RunError>([&] { solved(clique(3), registered<Counter<true>>("faulty"), ranks); });
    EXPECT_THAT(error, HasSubstr("deadlocked"));
    EXPECT_THAT(error, HasSubstr("agent 'a0' waits for SMALL of round 3 from 'a1'"));
    EXPECT_THAT(error, HasSubstr("agent 'a1' waits for SMALL of round 4 from 'a0'"));
  }
}

TEST(AlgorithmsFramework, EveryProposalIsPricedAndTheBestIsKept) {
  constexpr int kRounds = 40;
  for (int seed = 0; seed < 6; ++seed) {
    const Problem problem = generator_named("random").generate({{"agents", 3},
                                                                {"local", 3},
                                                                {"domain", 3},
                                                                {"arity", 2 + seed % 2},
                                                                {"agent-density", 1},
                                                                {"tightness", 0.03}},
                                                               seed);
    const Skeleton skeleton = decompose(problem).skeleton;
    std::vector<Cost> expected;
    for (int round = 0; round < kRounds; ++round) {
      std::vector<int> free;
      std::vector<Value> values;
      for (const Variable& variable : problem.variables) {
        const auto named = [&](const Variable& other) { return other.name == variable.name; };
        if (std::none_of(skeleton.variables.begin(), skeleton.variables.end(), named)) free.push_back(count(values));
        values.push_back(guess(variable.name, round));
      }
      Cost& least = expected.emplace_back(kForbidden);
      std::vector<Value> tuple(free.size());
      do {
        for (std::size_t i = 0; i < free.size(); ++i) values[free[i]] = tuple[i];
        least = std::min(least, problem.price(values));
      } while (next_tuple(tuple, std::vector(free.size(), 3)));
    }
    Caller caller = caller_for(problem, registered<Guesser>("guesser") + fmt::format("iterations={}", kRounds));
    std::vector<Cost> priced;
    caller.priced = [&](int /*group*/, std::int64_t /*round*/, Score total) { priced.push_back(total.exact()); };
    caller.shuffle_seed = seed;
    EXPECT_EQ(run_on(1 + seed % 3, caller).standing.cost, *std::min_element(expected.begin(), expected.end()));
    EXPECT_EQ(priced, expected);
  }
}

TEST(AlgorithmsParameters, OneThatNothingReadsGetsAWarning) {
  const auto warnings = [](const std::string& settings) {
    Caller caller = caller_for(paper_example(), settings);
    std::string all;
    caller.warn = [&](const std::string& warning) { all += warning; };
    run_on(2, caller);
    return all;
  };
  EXPECT_THAT(warnings("algorithm=afb iterations=5"),
              ::testing::MatchesRegex("iterations is ignored: .* of dgibbs.* mgm.*, not of afb"));
  EXPECT_THAT(warnings("algorithm=mgm lookahead=5"), HasSubstr("lookahead is ignored"));
  EXPECT_THAT(warnings("algorithm=dpop end_temperature=1"), HasSubstr("end_temperature is ignored"));
  for (const char* used :
       {"algorithm=afb lookahead=5", "algorithm=mgm iterations=5", "iterations=5 lookahead=5 end_temperature=1",
        "algorithm=dpop a1:local_solver=gibbs end_temperature=1"})
    EXPECT_EQ(warnings(used), "") << used;
}

TEST(AlgorithmsParameters, AreReadByTheirDeclarations) {
  constexpr Parameter kShare{.key = "share", .kind = Parameter::Kind::real, .most = 1, .fallback = 0.7, .help = ""};
  constexpr Parameter kVariant{.key = "variant", .kind = Parameter::Kind::choice, .choices = "A|B|C", .help = ""};
  EXPECT_EQ(kShare.parse("0.25"), 0.25);
  EXPECT_EQ(Parameters()[kShare], 0.7);
  EXPECT_EQ(kVariant.show(kVariant.parse(" c")), "C");
  for (const char* wrong : {"1.5", "-1", "nan", "half"})
    EXPECT_THAT(error_of([&] { kShare.parse(wrong); }), HasSubstr("not a number from 0 to 1"));
  EXPECT_THAT(error_of([&] { kVariant.parse("none"); }), HasSubstr("not A, B or C"));
  EXPECT_THROW(kStartTemperature.parse("0"), InputError);

  std::map<std::string_view, const Parameter*> first;
  const auto range = [](const Parameter& p) { return std::tuple(p.kind, p.least, p.most, p.choices); };
  for (const AlgorithmKind* kind : algorithm_kinds()) {
    for (const Parameter& parameter : kind->parameters)
      EXPECT_EQ(range(*first.try_emplace(parameter.key, &parameter).first->second), range(parameter)) << parameter.key;
  }
}

}  // namespace toys
}  // namespace mva::core::test
