#include "support/problems.hpp"

#include <fmt/core.h>

#include <future>

#include "base/text.hpp"
#include "support/wires.hpp"

namespace mva::core::test {

Specimen::Specimen(std::uint64_t seed) {
  Random random(mix(seed, 1));
  maximise = random.below(3) == 0;
  agents = 1 + random.below(5);
  const int variables = 2 + random.below(7);
  for (int v = 0; v < variables; ++v) {
    sizes.push_back(random.below(8) == 0 ? 1 : 2 + random.below(2));
    owners.push_back(random.below(agents));
  }
  const double forbidden = std::array{0.0, 0.1, 0.25}[random.below(3)];
  const std::int64_t unit = std::array<std::int64_t, 3>{1, 3000, 1'000'000'007}[random.below(3)];
  for (int functions = random.below(2 * variables + 2); functions > 0; --functions) {
    Table& table = tables.emplace_back();
    std::vector<int> own_sizes;
    for (int tries = 1 + random.below(4); tries > 0; --tries) {
      const int v = random.below(variables);
      if (std::find(table.scope.begin(), table.scope.end(), v) != table.scope.end()) continue;
      table.scope.push_back(v);
      own_sizes.push_back(sizes[v]);
    }
    const bool tie = table.scope.size() == 2 && random.below(3) == 0;
    const int shift = random.below(3);
    const bool coarse = random.below(4) == 0;  // few distinct costs: values merge and dominate
    std::vector<int> tuple(table.scope.size());
    do {
      const bool allowed = tie ? (tuple[0] + shift) % own_sizes[1] == tuple[1] : random.unit() >= forbidden;
      if (allowed) table.allowed[tuple] = unit * (coarse ? tuple[0] / 2 : random.below(30) - 10);
    } while (next_tuple(tuple, own_sizes));
  }
}

std::string Specimen::xcsp() const {
  std::string text = fmt::format("<instance><presentation maximize='{}'/><agents>", maximise);
  for (int agent = 0; agent < agents; ++agent) text += fmt::format("<agent name='a{}'/>", agent);
  text +=
      "</agents><domains><domain name='d1'>0</domain><domain name='d2'>0 1</domain><domain "
      "name='d3'>0..2</domain></domains><variables>";
  for (std::size_t v = 0; v < sizes.size(); ++v)
    text += fmt::format("<variable name='x{}' domain='d{}' agent='a{}'/>", v, sizes[v], owners[v]);
  text += "</variables>";
  for (std::size_t t = 0; t < tables.size(); ++t) {
    text += fmt::format("\n<relations><relation name='r{}' semantics='soft'>", t);
    for (const auto& [tuple, cost] : tables[t].allowed) {
      text += fmt::format("{}:", cost);
      for (const int value : tuple) text += fmt::format(" {}", value);
      text += "|";
    }
    text += fmt::format("</relation></relations><constraints><constraint name='c{0}' reference='r{0}' scope='", t);
    for (const int v : tables[t].scope) text += fmt::format(" x{}", v);
    text += "'/></constraints>";
  }
  return text + "</instance>";
}

std::optional<std::int64_t> Specimen::cost_of(const std::vector<int>& values) const {
  std::int64_t total = 0;
  std::vector<int> tuple;
  for (const Table& table : tables) {
    tuple.clear();
    for (const int v : table.scope) tuple.push_back(values[v]);
    const auto found = table.allowed.find(tuple);
    if (found == table.allowed.end()) return std::nullopt;
    total += found->second;
  }
  return total;
}

std::optional<std::int64_t> Specimen::optimum() const {
  std::optional<std::int64_t> best;
  std::vector<int> values(sizes.size());
  do {
    const auto cost = cost_of(values);
    if (cost && (!best || (maximise ? *cost > *best : *cost < *best))) best = cost;
  } while (next_tuple(values, sizes));
  return best;
}

void Specimen::check(const Result& result, bool proven) const {
  const std::optional<std::int64_t> best = optimum();
  if (!best) {
    EXPECT_EQ(name_of(result.status), proven ? "infeasible" : "unknown");
    return;
  }
  if (proven) {
    ASSERT_EQ(name_of(result.status), "optimal");
    EXPECT_EQ(cost_in(result), std::to_string(*best));
    EXPECT_EQ(result.standing.bound, result.standing.cost);
  } else {
    EXPECT_EQ(name_of(result.status), result.standing.cost ? "feasible" : "unknown");
    EXPECT_FALSE(result.standing.bound);
  }
  if (!result.standing.cost) return;
  std::vector<int> values;
  for (const Assigned& entry : result.assignment) values.push_back(std::stoi(entry.value.text));
  ASSERT_EQ(values.size(), sizes.size());
  ASSERT_TRUE(cost_of(values));
  EXPECT_EQ(cost_in(result), std::to_string(*cost_of(values)));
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
    return Job{Options(list), [own](const Stop& /*stop*/) { return own; }, {}};
  };
  return caller;
}

Result run_on(int ranks, const Caller& caller) {
  if (ranks == 1) return run(*lone_transport(), caller);
  Wires wires(ranks);
  std::vector<std::future<Result>> results;
  for (int rank = 0; rank < ranks; ++rank)
    results.push_back(std::async(std::launch::async, [&, rank] { return run(wires[rank], caller); }));
  return results[0].get();
}

}  // namespace mva::core::test
