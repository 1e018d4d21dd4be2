#include "support/problems.hpp"

#include <fmt/core.h>

#include <future>

#include "base/text.hpp"
#include "support/judge.hpp"

namespace mva::core::test {

void check(const Specimen& specimen, const Result& result, bool proven) {
  EXPECT_EQ(Judge(specimen).fault_in(result, proven ? Judge::Claim::proof : Judge::Claim::none), "");
}

Problem parse(const std::string& text, const std::string& name, std::vector<std::string>* warnings) {
  const Warn warn = [&](const std::string& warning) {
    if (warnings != nullptr) warnings->push_back(warning);
  };
  return read_problem({Source::from_bytes(name, text, warn)}, warn, Stop());
}

Problem paper_example() {
  return read_problem_files({MVA_SOURCE "/configs/two-agents.xml"}, nullptr, Stop());
}

std::string optimum_of(const Problem& problem) {
  const std::vector<int> sizes = problem.domain_sizes();
  std::vector<Value> values(sizes.size());
  Cost best = kForbidden;
  do {
    best = std::min(best, problem.price(values));
  } while (next_tuple(values, sizes));
  return best < kForbidden ? problem.scale.show(best) : "infeasible";
}

std::string cost_in(const Result& result) {
  return result.standing.cost ? result.scale.show(*result.standing.cost) : std::string(name_of(result.status));
}

Caller caller_for(Problem problem, const std::string& settings) {
  std::vector<Setting> list{{"threads", "1"}, {"device", "cpu"}};
  for (const std::string_view word : split_words(settings)) {
    const std::size_t equals = word.find('=');
    const auto names = split(word.substr(0, equals), ':');
    list.push_back({std::string(names.back()), std::string(word.substr(equals + 1)),
                    names.size() > 1 ? std::string(names[0]) : ""});
  }
  Caller caller;
  caller.job = [own = std::move(problem), list] {
    return Job{Options(list), [own](const Stop& /*stop*/, const ReadOptions& /*options*/) { return own; }, {}};
  };
  return caller;
}

std::vector<std::string> outcomes_on(Wires& wires, int ranks, const Caller& caller) {
  std::vector<std::future<std::string>> running;
  for (int rank = 0; rank < ranks; ++rank) {
    running.push_back(std::async(std::launch::async, [&, rank] {
      std::string cost;
      const std::string error = error_of<std::runtime_error>([&] { cost = cost_in(run(wires[rank], caller)); });
      return cost.empty() ? error : cost;
    }));
  }
  std::vector<std::string> outcomes;
  for (auto& rank : running) outcomes.push_back(rank.get());
  return outcomes;
}

}  // namespace mva::core::test
