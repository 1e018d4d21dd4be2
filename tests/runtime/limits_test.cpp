#include <fmt/core.h>

#include <ctime>

#include "base/files.hpp"
#include "generators/generators.hpp"
#include "runtime/communication/backlog.hpp"
#include "runtime/execution/machine.hpp"
#include "runtime/execution/memory_gauge.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

/// The longest stretch of a run without a look at the stop flag, as a share of the whole. Both are this thread's
/// processor time, so neither the machine's speed nor its load matters. A loop without a look takes nearly all of it.
double longest_stretch_once(const std::string& text, const std::string& settings, const std::string& expected) {
  const auto now = [] {
    timespec time{};
    ::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) * 1e-9;
  };
  Caller caller = caller_for({}, settings);
  caller.job = [&, options = caller.job().options] {
    const auto read = [&](const Stop& stop, const ReadOptions& reading) {
      return read_problem({{"test", text}}, caller.warn, stop, reading);
    };
    return Job{options, read, {}};
  };
  const double start = now();
  double last = start;
  double longest = 0;
  caller.interrupt = [&] {
    const double before = std::exchange(last, now());
    longest = std::max(longest, last - before);
    return Interruption::none;
  };
  EXPECT_EQ(cost_in(run_on(1, caller)), expected);
  return longest / (last - start);
}

/// A virtual machine charges its own pauses to whichever thread was running.
double longest_stretch(const std::string& text, const std::string& settings, const std::string& expected) {
  const double first = longest_stretch_once(text, settings, expected);
  return first < 0.2 ? first : std::min(first, longest_stretch_once(text, settings, expected));
}

/// Agent a has x, of that many values, and p; agent b has y.
std::string with_large_domain(int size, const std::string& own, const std::string& shared) {
  return fmt::format(
      "objective: min\ndomains: {{large: {{values: [0 .. {}]}}, two: {{values: [0, 1]}}}}\n"
      "variables: {{x: {{domain: large, agent: a}}, p: {{domain: two, agent: a}}, y: {{domain: two, agent: b}}}}\n"
      "constraints: {{own: {{type: intention, function: \"{}\"}}, shared: {{type: intention, function: \"{}\"}}}}",
      size - 1, own, shared);
}

}  // namespace

TEST(RuntimeLimits, NoLoopOverALargeDomainRunsWithoutALookAtTheStop) {
  EXPECT_LT(longest_stretch(with_large_domain(200'000, "0 if x >= 100000 else 1e999", "x % 5 + y"), "", "0"), 0.4);
  EXPECT_LT(longest_stretch(with_large_domain(40'000, "x if p else 40000 - x", "x % 7 + y"),
                            "algorithm=afb local_solver=dfbnb", "0"),
            0.4);
}

TEST(RuntimeLimits, NoReaderRunsWithoutALookAtTheStop) {
  std::string sets = "x";
  for (int i = 0; i < 10; ++i) sets += fmt::format(" + len(set(range({}, 30000)))", i);
  EXPECT_LT(longest_stretch(with_large_domain(1, sets, "y"), "", "299955"), 0.4);

  // A formula of two variables is always one table, so filling it is nearly all of the run.
  std::string variables = "<variable name='x' domain='d'/><variable name='y' domain='d'/>";
  std::string formula = "0";
  for (int k = 2; k < 100; ++k) formula += fmt::format(",mod(mul(x,y),{})", k);
  const std::string start =
      "<instance><agents><agent name='a'/></agents><domains><domain name='d'>0..199</domain></domains><variables>";
  EXPECT_LT(longest_stretch(start + variables +
                                "</variables><functions><function name='f'><parameters>int x int y</parameters>"
                                "<expression><functional>add(" +
                                formula +
                                ")</functional></expression></function></functions><constraints><constraint name='c' "
                                "reference='f' scope='x y'/></constraints></instance>",
                            "", "0"),
            0.4);

  for (int v = 0; v < 10'000; ++v) variables += fmt::format("<variable name='w{0}' domain='d' agent='guest{0}'/>", v);
  std::vector<std::string> warnings;
  EXPECT_EQ(parse(start + variables + "</variables></instance>", "test", &warnings).agents.size(), 10'001);
  EXPECT_EQ(warnings.size(), 6);
}

TEST(RuntimeLimits, AHeaderThatAnnouncesTooMuchIsRefusedBeforeTheRestIsRead) {
  EXPECT_THAT(error_of([] { parse("p 1 2 5000001 9\n2\nnot a function"); }),
              HasSubstr(":1: the problem is past the limit"));
}

TEST(RuntimeLimits, AWarmStartOutlivesAStopAtAnyPoint) {
  const Problem problem = generator_named("random").generate({{"agents", 2}, {"local", 4}}, 1);
  const TemporaryFolder folder;
  const std::string best = cost_in(solved(problem, "output=" + folder / "r.json"));
  for (const std::string reformulation : {"mva", "compilation", "decomposition"}) {
    for (int stop_at = 1; stop_at < 3000; stop_at += 1 + stop_at / 2) {
      Caller caller = caller_for(problem, "warm_start=" + folder / "r.json" + " reformulation=" + reformulation);
      std::atomic<int> looks = 0;
      caller.interrupt = [&] { return ++looks == stop_at ? Interruption::stop : Interruption::none; };
      EXPECT_EQ(cost_in(run_on(1 + stop_at % 2, caller)), best) << reformulation << " " << stop_at;
    }
  }
}

TEST(RuntimeLimits, TheGaugeSeesMemoryThatTheBudgetDoesNot) {
  MemoryBudget budget(resident_bytes() + 40e6);
  MemoryGauge own(true);
  MemoryGauge guest(false);
  own.start_watching(budget);
  guest.start_watching(budget);
  EXPECT_LT(budget.available(), budget.limit() - 2e6);
  EXPECT_EQ(own.level(), MemoryGauge::Level::within);
  const std::string uncounted(static_cast<std::size_t>(1.25 * budget.limit()), 'x');
  EXPECT_EQ(own.level(), MemoryGauge::Level::critical);
  EXPECT_EQ(guest.level(), MemoryGauge::Level::within);
}

TEST(RuntimeLimits, ABacklogClearsOnceAllIsHandedOut) {
  Random random(1);
  for (const double window : {0.0, 3.0, 1000.0}) {
    Backlog sender(2, window);
    Backlog receiver(2, window);
    for (int burst = 0; burst < 100; ++burst) {
      std::vector<int> sizes;
      while (!sender.congested()) sender.sent(1, sizes.emplace_back(1 + random.below(300)));
      for (const int size : sizes) sender.confirmed(1, receiver.handed_out(0, size));
      ASSERT_FALSE(sender.congested());
    }
  }
}

}  // namespace mva::core::test
