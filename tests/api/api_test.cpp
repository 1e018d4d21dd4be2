#include <gmock/gmock.h>
#include <unistd.h>

#include <atomic>
#include <thread>

#include "mva/local_solver.hpp"
#include "mva/mva.hpp"

namespace api_test {
namespace {

class Scripted : public mva::LocalSolver {
 public:
  using Answer = std::optional<std::vector<int>>;
  Scripted(bool is_exact, std::function<Answer(std::size_t variables)> answer)
      : exact_(is_exact), answer_(std::move(answer)) {}
  bool exact() const override { return exact_; }
  Answer solve(const mva::LocalProblem& problem, const std::function<bool()>& /*should_stop*/) const override {
    return answer_(problem.domain_sizes.size());
  }

 private:
  bool exact_;
  std::function<Answer(std::size_t)> answer_;
};

mva::Result solve_example_with(const std::string& name, bool exact,
                               std::function<Scripted::Answer(std::size_t)> answer) {
  mva::register_local_solver(name, std::make_shared<Scripted>(exact, std::move(answer)));
  mva::Options options;
  return mva::solve(mva::Problem::load(MVA_SOURCE "/configs/two-agents.xml"),
                    options.set("local_solver", name, "a1").set("shrink", "off"));
}

}  // namespace

TEST(Api, StatesTasksAndExplainsThem) {
  mva::Problem problem;
  for (const char* name : {"a", "b"}) problem.add_variable(name, {0, 1, 2}, name);
  problem.add_table({"a"}, {0, 1, 2});
  problem.add_no_overlap({{"a", 2}, {"b", 2}});
  problem.name_last("room");
  const std::vector<mva::Alternative> both = mva::solve(problem, mva::Options().set("solutions", "5")).alternatives();
  ASSERT_EQ(both.size(), 2);
  EXPECT_EQ(both[1].cost, 2);
  EXPECT_EQ(both[1].assignment.at("b"), "0");

  EXPECT_THROW(problem.add_cumulative({{"a", -1}}, 1), mva::InputError);
  problem.add_cumulative({{"a", 1, 2}, {"b", 1, 2}, {2, 1, 2}}, 3);
  problem.name_last("crew");
  const mva::Result result = mva::solve(problem, mva::Options().set("soften", "on"));
  EXPECT_THAT(result.conflict(), testing::ElementsAre("room", "crew"));
  EXPECT_TRUE(result.conflict_minimal());
  EXPECT_EQ(result.violated().size(), 1);
  EXPECT_EQ(result.assignment().at("a"), "0");
}

TEST(Api, StatesSumsWithoutTables) {
  mva::Problem problem;
  std::vector<mva::Term> load;
  std::vector<mva::Term> idle;
  for (int v = 0; v < 40; ++v) {
    const std::string name = "x" + std::to_string(v);
    problem.add_variable(name, {-1, 0, 2}, v % 2 == 0 ? "even" : "odd");
    load.push_back({name, 6});
    idle.push_back({name, 1, 0});
  }
  problem.add_sum(idle, 35, 38);
  problem.add_sum(load, [](std::int64_t total) { return std::abs(static_cast<double>(total) - 100.5); });
  const mva::Result result = mva::solve(problem, mva::Options());
  EXPECT_EQ(result.status(), mva::Status::optimal);
  EXPECT_EQ(result.cost(), 100.5 - 5 * 2 * 6);
  EXPECT_EQ(result.assignment().size(), 40);
  EXPECT_THROW(problem.add_sum({{"nobody"}}, 0, 1), mva::InputError);
  EXPECT_THROW(problem.add_sum({{"x0", INT64_MAX}}, 0, 1), mva::InputError);
  problem.add_sum(load, 1, 5);
  EXPECT_EQ(mva::solve(problem, mva::Options()).status(), mva::Status::infeasible);
}

TEST(Api, AddsToALoadedOrGeneratedProblem) {
  for (const bool loads : {true, false}) {
    mva::Problem problem = loads ? mva::Problem::load(MVA_SOURCE "/configs/two-agents.xml")
                                 : mva::Problem::generate("random", {{"agents", 2}, {"local", 3}}, 1);
    const mva::Result before = mva::solve(problem);
    const std::string name = before.assignment().begin()->first;
    const std::int64_t value = std::stoll(before.assignment().begin()->second);
    EXPECT_THROW(problem.add_variable(name, {0}, ""), mva::InputError);
    problem.add_variable("copy", {value, 77}, "newcomer");
    problem.add_function({name, "copy"}, [](const auto& both) { return both[0] == both[1] ? 0.25 : 1e6; });
    const mva::Result after = mva::solve(problem);
    EXPECT_EQ(after.cost(), before.cost().value() + 0.25);
    EXPECT_EQ(after.assignment().at("copy"), std::to_string(value));
    problem.add_sum({{name}, {"copy", -1}}, 1000, 2000);
    EXPECT_EQ(mva::solve(problem).status(), mva::Status::infeasible);
  }
}

TEST(Api, SolvesAProblemBuiltInCodeAndCallsBack) {
  mva::Problem problem(mva::Objective::maximise);
  problem.add_variable("x", {-1, 5}, "left");
  problem.add_variable("y", {1, 2, 3}, "");
  problem.add_table({"x"}, {0.25, 1});
  problem.add_function(
      {"x", "y"}, [](const auto& v) { return v[1] == 3 ? mva::kForbiddenCost : static_cast<double>(-v[0] * v[1]); });
  std::optional<double> heard;
  mva::Options options;
  const mva::Result result =
      mva::solve(problem, options.on_solution([&](const mva::Result& better) { heard = better.cost(); }));
  EXPECT_EQ(result.status(), mva::Status::optimal);
  EXPECT_EQ(result.cost(), 2.25);
  EXPECT_EQ(heard, 2.25);
  EXPECT_EQ(result.assignment(), (std::map<std::string, std::string>{{"x", "-1"}, {"y", "2"}}));
  EXPECT_EQ(mva::solve(mva::Problem()).cost(), 0);
}

TEST(Api, CancelsWithTheBestSolutionSoFar) {
  std::atomic<bool> found = false;
  mva::Options options;
  options.set("algorithm", "dgibbs")
      .set("iterations", "1e12")
      .on_solution([&](const mva::Result& /*better*/) { found = true; })
      .cancel_when([&] { return found.load(); });
  EXPECT_EQ(mva::solve(mva::Problem::load(MVA_SOURCE "/configs/two-agents.xml"), options).status(),
            mva::Status::feasible);
}

TEST(Api, MistakesAreExceptions) {
  mva::Problem problem;
  problem.add_variable("x", {0, 1}, "a");
  EXPECT_THROW(problem.add_variable("x", {0}, "a"), mva::InputError);
  EXPECT_THROW(problem.add_variable("y", {}, "a"), mva::InputError);
  EXPECT_THROW(problem.add_table({"z"}, {1}), mva::InputError);
  EXPECT_THROW(problem.add_table({"x"}, {1}), mva::InputError);
  EXPECT_THROW(mva::Problem::load("missing.xml"), mva::InputError);
  mva::Options options;
  EXPECT_THROW(options.set("sede", "1"), mva::InputError);
  EXPECT_THROW(
      mva::solve(problem, options.on_solution([](const mva::Result& /*better*/) { throw std::logic_error("mine"); })),
      mva::RunError);
}

TEST(Api, ACallbackThatThrowsAsTheRunEndsStillFailsIt) {
  const mva::Problem problem = mva::Problem::load(MVA_SOURCE "/configs/two-agents.xml");
  mva::Options options;
  options.set("algorithm", "dgibbs").set("iterations", "3000").on_solution([](const mva::Result& /*better*/) {
    std::this_thread::sleep_for(std::chrono::milliseconds(200));  // for the search to end meanwhile
    throw std::logic_error("mine");
  });
  for (int run = 0; run < 3; ++run) EXPECT_THROW(mva::solve(problem, options), mva::RunError);
}

TEST(Api, APluggedSolverIsRepricedAndNotTrusted) {
  const auto all = [](int value) {
    return [value](std::size_t variables) { return std::vector<int>(variables, value); };
  };
  const mva::Result right = solve_example_with("zeros", false, all(0));
  EXPECT_EQ(right.status(), mva::Status::feasible);
  EXPECT_EQ(right.cost(), 12);
  EXPECT_THROW(solve_example_with("ones", true, all(1)), mva::RunError);
  EXPECT_THROW(solve_example_with("nines", false, all(9)), mva::RunError);
  EXPECT_THROW(solve_example_with("nothing", true, [](std::size_t /*variables*/) { return std::nullopt; }),
               mva::RunError);
  EXPECT_THROW(solve_example_with("dfbnb", true, all(0)), mva::InputError);
}

TEST(Api, ASolverThatIsGivenToOptionsIsKnownToNoOthers) {
  const auto zeros = std::make_shared<Scripted>(false, [](std::size_t n) { return std::vector<int>(n); });
  mva::Options options;
  options.use_local_solver("mine", zeros, "a1").set("shrink", "off");
  const mva::Result result = mva::solve(mva::Problem::load(MVA_SOURCE "/configs/two-agents.xml"), options);
  EXPECT_EQ(result.status(), mva::Status::feasible);
  EXPECT_THAT(result.json(), testing::HasSubstr(R"("local_solver": "mine")"));
  EXPECT_THROW(options.use_local_solver("MINE", std::make_shared<Scripted>(*zeros)), mva::InputError);
  EXPECT_THROW(mva::Options().set("local_solver", "mine"), mva::InputError);
}

TEST(Api, ASolverFollowsChangesToAProblemInMemory) {
  mva::Problem problem;
  for (const char* name : {"a", "b"}) problem.add_variable(name, {0, 1, 2}, name);
  problem.add_table({"a"}, {0, 1, 2});
  problem.add_no_overlap({{"a", 2}, {"b", 2}});
  problem.name_last("room");
  mva::Solver solver(problem);
  problem.add_table({"a"}, {9, 9, 9});
  EXPECT_EQ(solver.solve().cost(), 0);
  solver.change(R"({"fix": {"b": 0}})");
  EXPECT_THROW(solver.change(R"({"fix": {"b": 2}, "remove": {"variables": ["a"]}})"), mva::InputError);
  mva::Solver moved = std::move(solver);
  const mva::Result result = moved.solve();
  EXPECT_EQ(result.cost(), 2);
  EXPECT_EQ(result.changed(), 2);
  moved.change(R"({"remove": {"constraints": ["room"]}})");
  EXPECT_EQ(moved.solve().cost(), 0);
}

TEST(Api, SavesSymbolsAndGenerates) {
  using namespace std::string_literals;
  mva::Problem problem;
  problem.add_symbolic_variable("x", {"low"s, 2.0, true, std::int64_t{7}}, "a");
  problem.add_table({"x"}, {3, 1, 2, 4});
  const std::string path = testing::TempDir() + "mva-symbols-" + std::to_string(::getpid()) + ".yaml";
  EXPECT_THAT(problem.save(path), testing::IsEmpty());
  const mva::Result result = mva::solve(mva::Problem::load(path));
  std::remove(path.c_str());
  EXPECT_EQ(result.assignment().at("x"), "2.0");
  EXPECT_EQ(result.history().back().cost, 1);
  EXPECT_EQ(mva::solve(mva::Problem::generate("random", {{"agents", 3}, {"local_density", 1}}, 1)).assignment().size(),
            18);
  EXPECT_THROW(mva::Problem::generate("random", {{"agent", 3}}, 1), mva::InputError);
}

}  // namespace api_test
