#include "base/files.hpp"
#include "base/text.hpp"
#include "formats/saved_result.hpp"
#include "formats/split_folder.hpp"
#include "generators/generators.hpp"
#include "model/partition.hpp"
#include "model/sums/lowering.hpp"
#include "runtime/communication/link.hpp"
#include "runtime/execution/machine.hpp"
#include "runtime/planning/views.hpp"
#include "runtime/solutions/best_known.hpp"
#include "support/formula_writer.hpp"
#include "support/problems.hpp"
#include "support/wires.hpp"

namespace mva::core::test {
namespace {

Caller caller_for_folder(const std::string& folder, const std::string& settings) {
  Caller caller;
  caller.job = [folder, options = caller_for({}, settings).job().options] { return Job{options, nullptr, {folder}}; };
  return caller;
}

}  // namespace

TEST(RuntimeLink, CutsMessagesIntoPiecesAndJoinsThemInOrder) {
  Wires wires(2);
  Link sender(wires[0], 7);
  Link receiver(wires[1], 7);
  std::string text;
  for (char size = 0; size < 30; text += ++size) {
    sender.send(1, Channel::algorithm, text);
    sender.send(1, Channel::control, "between");
    receiver.pump();
    EXPECT_EQ(receiver.take(Channel::algorithm)->bytes, text);
    EXPECT_EQ(receiver.take(Channel::control)->bytes, "between");
  }
  receiver.set_largest_message(10);
  sender.send(1, Channel::algorithm, text);
  EXPECT_THAT(error_of<RunError>([&] { receiver.pump(); }), HasSubstr("a message of 30 B"));
}

TEST(RuntimeFailure, ADamagedFrameEndsEveryRankWithTheSameError) {
  Wires wires(2);
  wires.tamper = [](int from, int /*to*/, std::string& frame) {
    if (from == 0 && frame.find("x4") != std::string::npos) frame[20] ^= 1;
    return true;
  };
  EXPECT_THAT(outcomes_on(wires, 2, caller_for(paper_example(), "")),
              ::testing::Each(::testing::MatchesRegex("rank 1 on .*damaged message.*")));
}

TEST(RuntimeFailure, RanksOfDifferentVersionsAreDetected) {
  Wires wires(2);
  Link(wires[1]).send(0, Channel::collective, wire::encode(std::pair<std::string, std::string>("0.0.1", "elsewhere")));
  EXPECT_THAT(outcomes_on(wires, 1, caller_for(paper_example(), ""))[0],
              HasSubstr("rank 1 on elsewhere runs version 0.0.1"));
}

TEST(RuntimeFailure, ACutLinkBetweenTwoWorkersEndsEveryRank) {
  Wires wires(3);
  wires.tamper = [](int from, int to, std::string& /*frame*/) { return from == 0 || to == 0; };
  const Problem problem = generator_named("random").generate({{"agents", 3}, {"agent-density", 1}}, 1);
  EXPECT_THAT(outcomes_on(wires, 3, caller_for(problem, "algorithm=dgibbs peer_timeout=0.5")),
              ::testing::Each(HasSubstr("has been silent")));
}

TEST(RuntimeFailure, NoRankHearsThePrivateDetailsOfAnother) {
  const TemporaryFolder folder;
  write_split(decompose(paper_example()), folder / "split");
  const std::string files = "private_output=" + folder / "own" + " output=" + folder / "r.json";
  for (const int culprit : {0, 1}) {
    run_on(2, caller_for_folder(folder / "split", files));
    write_file(folder / ("own/result-" + std::to_string(culprit) + ".json"), R"({"assignment": {"x0": ["asleep"]}})");
    const std::string secret = "asleep";
    Wires wires(2);
    wires.tamper = [&](int /*from*/, int /*to*/, std::string& frame) {
      EXPECT_THAT(frame, ::testing::Not(HasSubstr(secret)));
      return true;
    };
    const auto errors =
        outcomes_on(wires, 2, caller_for_folder(folder / "split", files + " warm_start=" + folder / "r.json"));
    EXPECT_THAT(culprit == 0 ? errors[0] : content_of(folder / "own/error-rank-1.txt"), HasSubstr(secret));
    EXPECT_THAT(errors[1 - culprit], HasSubstr("the details may be private"));
  }
}

TEST(RuntimeSplit, SolvesLikeTheWholeProblem) {
  for (int seed = 0; seed < cases(40); ++seed) {
    SCOPED_TRACE(seed);
    const Specimen specimen = Specimen::draw(seed);
    const TemporaryFolder folder;
    write_split(decompose(parse(specimen.xcsp())), folder / "split");
    check(specimen, run_on(1 + seed % 3, caller_for_folder(folder / "split", seed % 2 == 0 ? "algorithm=afb" : "")),
          true);
  }
}

TEST(RuntimeWarmStart, NeverEndsWorseAndStillProves) {
  for (int seed = 0; seed < cases(90); ++seed) {
    SCOPED_TRACE(seed);
    const Specimen specimen = Specimen::draw(seed);
    const Problem problem = parse(specimen.xcsp());
    const TemporaryFolder folder;
    const std::string warm = " warm_start=" + folder / "r.json";
    const Result poor =
        solved(problem, "algorithm=dgibbs iterations=1 shrink=off start_temperature=99 output=" + folder / "r.json");
    const std::string how = std::array{"algorithm=afb", "algorithm=dpop", "reformulation=compilation"}[seed % 3];
    check(specimen, solved(problem, how + warm, 1 + seed % 2), true);
    const Result stopped = solved(problem, "time_limit=0.000001" + warm);
    EXPECT_LE(stopped.standing.cost.value_or(kForbidden), poor.standing.cost.value_or(kForbidden));
  }
}

TEST(RuntimeWarmStart, RebuildsAuxiliariesAcrossAgentsFromPrivateFiles) {
  std::string text = "<instance><domains><domain name='d'>0..3</domain></domains><variables>";
  std::string terms;
  for (const char name : std::string("abcdefghi")) {
    text += std::string("<variable domain='d' name='") + name + "' agent='" +
            static_cast<char>('p' + (name - 'a') / 3) + "'/>";
    terms += std::string("{2 ") + name + "}";
  }
  Problem problem = parse(
      text + "</variables><constraints><constraint name='g' scope='a' reference='global:weightedSum'><parameters>[" +
      terms + "] <eq/> 26</parameters></constraint></constraints></instance>");
  problem.keeps_private = true;
  const TemporaryFolder folder;
  write_split(prepare_split(problem), folder / "split");
  const std::string files = "private_output=" + folder / "own" + " output=" + folder / "r.json";
  const Result first = run_on(3, caller_for_folder(folder / "split", files));
  EXPECT_EQ(first.assignment.size(), 0) << "only subtotals are in an interface";
  EXPECT_EQ(SavedResult::read(folder / "own/result-1.json", nullptr).assignment.size(), 3);
  EXPECT_EQ(cost_in(run_on(3, caller_for_folder(folder / "split",
                                                files + " time_limit=0.000001 warm_start=" + folder / "r.json"))),
            "0");
}

// These files were written by the first release. They must open in every later one: never regenerate them.
TEST(RuntimeStoredFiles, FormatOneStillOpens) {
  const std::string stored = MVA_SOURCE "/tests/runtime/format-1/";
  EXPECT_EQ(cost_in(run_on(2, caller_for_folder(stored + "split", ""))), "1");
  EXPECT_EQ(cost_in(run_on(
                1, caller_for_folder(stored + "split", "time_limit=0.000001 warm_start=" + stored + "result.json"))),
            "1");
}

// Its one sum of cost 4 is constant and lies with agent 0, of another group. In the other, an agent's terms cancel.
TEST(RuntimeStoredFiles, FormatTwoStillOpensAndCountsItsConstants) {
  for (const std::string algorithm : {"auto", "dpop", "afb", "batchbb", "syncbb", "adopt"}) {
    const Result result =
        run_on(2, caller_for_folder(MVA_SOURCE "/tests/runtime/format-2/split", "algorithm=" + algorithm));
    EXPECT_EQ(cost_in(result), "12") << algorithm;
    EXPECT_EQ(result.status, Verdict::optimal) << algorithm;
  }
}

TEST(RuntimeStoredFiles, FormatThreeStillOpens) {
  EXPECT_EQ(cost_in(run_on(2, caller_for_folder(MVA_SOURCE "/tests/runtime/format-3/split", ""))), "1.25");
}

TEST(RuntimeStoredFiles, FormatFourStillOpens) {
  EXPECT_EQ(cost_in(run_on(1, caller_for_folder(MVA_SOURCE "/tests/runtime/format-4/split", ""))), "2");
}

TEST(RuntimeSplit, AnOwnerPricesItsOwnFormulasAsWritten) {
  std::vector<std::string> own;
  for (int v = 1; v < 60; v += 3) own.push_back("0.5 * x" + std::to_string(v));
  Problem problem = parse(over_variables(60, "0, 1", "abs(" + join(own, " + ") + " - 3.25)"));
  const TemporaryFolder folder;
  write_split(prepare_split(problem), folder / "right");
  EXPECT_EQ(cost_in(run_on(3, caller_for_folder(folder / "right", ""))), "0.25");

  problem.formulas.at(0).text += " + 0.01";  // as if it had been taken apart wrongly
  write_split(prepare_split(problem), folder / "wrong");
  EXPECT_THAT(error_of<RunError>([&] { run_on(3, caller_for_folder(folder / "wrong", "")); }),
              HasSubstr("'c' as written"));
  EXPECT_THAT(error_of<RunError>([&] { solved(problem, "private_output=" + folder / "own"); }),
              HasSubstr("'c' as written"));
}

TEST(RuntimeSplit, ARestrictedProblemStaysWithoutAProof) {
  Problem problem = paper_example();
  problem.restricted = true;
  const TemporaryFolder folder;
  write_split(prepare_split(problem), folder / "split");
  EXPECT_EQ(run_on(2, caller_for_folder(folder / "split", "")).status, Verdict::feasible);
  EXPECT_EQ(solved(problem, "reformulation=compilation").status, Verdict::feasible);
}

TEST(RuntimeBestKnown, ABoundAboveASolutionIsAnInternalError) {
  Skeleton skeleton;
  skeleton.agents = {"a"};
  BestKnown best_known(Groups(skeleton), kForbidden);
  Update update;
  update.prices.push_back({0, {1, 1}, 5});
  update.shares.push_back({AgentId(0), {1, 1}, {}});
  update.bounds.push_back({0, kNoSolution, 5});
  best_known.record(update);
  EXPECT_EQ(best_known.verdict(true), Verdict::optimal);
  update.bounds[0].cost = 6;
  best_known.record(update);
  EXPECT_THROW(best_known.verdict(true), std::logic_error);
  EXPECT_EQ(best_known.verdict(false), Verdict::feasible);
}

TEST(RuntimeAuto, AnswersWhenASingleRowIsTooHardToFinish) {
  Caller caller = caller_for(
      generator_named("random").generate({{"agents", 1}, {"local", 60}, {"domain", 6}, {"local-density", 0.4}}, 1), "");
  std::atomic<bool> found = false;
  caller.improved = [&](const Result& /*better*/) { found = true; };
  caller.cancelled = [&] { return found.load(); };
  const Result result = run_on(1, caller);
  EXPECT_EQ(result.status, Verdict::feasible);
  EXPECT_THAT(result.agents.at(0).local_solver, HasSubstr("race"));
}

TEST(RuntimeOptions, ReadUnitsAndSuggestWhatWasMeant) {
  const auto with = [](const std::string& key, const std::string& value) { return Options({{key, value}}); };
  EXPECT_EQ(with("time_limit", "500ms").time_limit, 0.5);
  EXPECT_EQ(with("time_limit", "2 h").time_limit, 7200);
  EXPECT_EQ(with("memory_limit", "512MiB").memory_limit, 512 << 20);
  EXPECT_EQ(with("memory_limit", "2GB").memory_limit, 2e9);
  EXPECT_EQ(with("iterations", "2e3").parameters[kIterations], 2000);
  EXPECT_THAT(error_of([&] { with("algorithm", "dpo"); }), HasSubstr("did you mean 'dpop'"));
  for (const char* wrong : {"-1", "0", "1,5", "fast", "3 weeks", ""})
    EXPECT_THROW(with("time_limit", wrong), InputError) << wrong;
  EXPECT_THAT(error_of([] { solved(paper_example(), "a7:table=eager"); }), HasSubstr("unknown agent 'a7'"));
  EXPECT_THAT(error_of([] { solved(paper_example(), "a0:seed=1"); }), HasSubstr("for the whole run"));
}

TEST(RuntimeMachine, TheTightestCgroupSetsTheLimits) {
  const TemporaryFolder root;
  for (const char* folder : {"proc/self", "sys/fs/cgroup/job/step", "sys/fs/cgroup/memory/old"})
    make_folder(root / folder);
  write_file(root / "proc/meminfo", "MemTotal: 9 kB\nMemAvailable:  8000 kB\n");
  write_file(root / "proc/self/cgroup", "0::/job/step\n");
  write_file(root / "sys/fs/cgroup/job/step/memory.max", "max\n");
  EXPECT_EQ(available_memory(root / ""), 8000 * 1024);
  write_file(root / "sys/fs/cgroup/job/memory.max", "5000\n");
  write_file(root / "sys/fs/cgroup/job/cpu.max", "150000 100000\n");
  EXPECT_EQ(available_memory(root / ""), 5000);
  EXPECT_EQ(core_quota(root / ""), 1.5);
  write_file(root / "proc/self/cgroup", "4:memory:/old\n");
  write_file(root / "sys/fs/cgroup/memory/old/memory.limit_in_bytes", "3000\n");
  EXPECT_EQ(available_memory(root / ""), 3000);
}

}  // namespace mva::core::test
