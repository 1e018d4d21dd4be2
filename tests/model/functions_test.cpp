// Each kind of function, and each view of it, against costs that the test works out for itself.
#include <fmt/core.h>

#include <set>

#include "base/files.hpp"
#include "formats/problem_file.hpp"
#include "model/presolved.hpp"
#include "model/sums/lowering.hpp"
#include "support/formula_writer.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

using Reference = std::function<Cost(const std::vector<Value>&)>;

Amount amount_of(Cost cost) {
  return cost >= kForbidden ? Amount::forbidden() : Amount{cost};
}

Cost any_cost(Random& random) {
  return random.below(4) == 0 ? kForbidden : random.below(9) - 3;
}

Reference add_sparse(ProblemBuilder& builder, const std::vector<int>& scope, Random& random) {
  const auto listed = std::make_shared<std::map<std::vector<Value>, Cost>>();
  for (int left = random.below(5); left > 0; --left) {
    std::vector<Value> tuple;
    for (const int v : scope) tuple.push_back(random.below(builder.variable(v).size()));
    (*listed)[tuple] = any_cost(random);
  }
  const Cost otherwise = any_cost(random);
  builder.add_tuples("sparse", scope, {}, amount_of(otherwise), count(*listed), [listed](const auto& list) {
    for (const auto& [tuple, cost] : *listed) list(tuple, amount_of(cost), {});
  });
  return [=](const std::vector<Value>& values) {
    std::vector<Value> tuple;
    for (const int v : scope) tuple.push_back(values[v]);
    return listed->contains(tuple) ? listed->at(tuple) : otherwise;
  };
}

/// Of each variable plus its place in the scope, and the constant 2.
Reference add_all_different(ProblemBuilder& builder, const std::vector<int>& scope, Random& random) {
  std::vector<CostTable> items{{{}, {}, {2}}};
  for (int i = 0; i < count(scope); ++i) {
    for (Cost& key : items.emplace_back(identity_table(scope[i], builder.variable(scope[i]).size())).costs) key += i;
  }
  const std::array costs{any_cost(random), random.below(2) == 0 ? kForbidden : any_cost(random)};
  builder.add_function("different", AllDifferent(items), 0, {},
                       ProblemBuilder::fill_with({amount_of(costs[0]), amount_of(costs[1])}));
  return [=](const std::vector<Value>& values) {
    std::set<Value> keys{2};
    for (int i = 0; i < count(scope); ++i) keys.insert(values[scope[i]] + i);
    return costs[keys.size() > scope.size() ? 0 : 1];
  };
}

Reference add_sum(ProblemBuilder& builder, const std::vector<int>& scope, Random& random) {
  Total total{{}, {4, 1, {}}};
  for (const int v : scope) total.terms.push_back(identity_table(v, builder.variable(v).size()));
  const std::array costs{any_cost(random), any_cost(random), any_cost(random), any_cost(random)};
  std::vector<Amount> amounts;
  for (const Cost cost : costs) amounts.push_back(amount_of(cost));
  builder.add_function("sum", {builder.add_total(total, {})}, {}, ProblemBuilder::fill_with(amounts));
  return [=](const std::vector<Value>& values) {
    int sum = 0;
    for (const int v : scope) sum += values[v];
    return costs[std::clamp(sum - 1, 0, 3)];
  };
}

Cost price_in(const TableView& view, std::vector<Value> values) {
  values.resize(view.tables().variables.size(), kNoValue);
  for (const Function& function : view.tables().functions) derive_missing(function.table(), values, count(values));
  Cost cost = view.tables().price(values);
  const std::vector<Value> all = view.sums.extend(values);
  for (const Sums::Reader& function : view.sums.functions)
    cost = add(cost, view.sums.lowered_from ? 0 : function.table.at(all));
  return cost;
}

template <class Kind>
int count_of(const Problem& problem) {
  return static_cast<int>(std::ranges::count_if(
      problem.functions, [](const Function& function) { return std::holds_alternative<Kind>(function.kind); }));
}

std::string clause_of(int variables) {
  std::string sizes;
  std::string scope;
  std::string zeros;
  std::string prices;
  for (int v = 0; v < variables; ++v) {
    sizes += " 2";
    scope += fmt::format(" {}", v);
    zeros += "0 ";
    prices += fmt::format("1 {} 0 1 1 {}\n", v, 7 + (v + 5) % variables);
  }
  return fmt::format("p {0} 2 {1} 9999\n{2}\n{3}{0}{4} 0 1\n{5}9999\n", variables, variables + 1, sizes, prices, scope,
                     zeros);
}

}  // namespace

TEST(ModelFunctions, EveryKindCostsTheSameInEveryView) {
  const Thresholds before = thresholds;
  int sparse = 0;
  for (int seed = 0; seed < 300 && !HasFailure(); ++seed) {
    Random random(seed);
    thresholds.sparse_ratio = 0;
    thresholds.plain_formula = seed % 3 == 0 ? before.plain_formula : 0;
    thresholds.plain_part = 1 + random.below(9);
    thresholds.expanded_entries = seed % 2 * 1e6;
    const Stop never;
    ProblemBuilder builder([](const std::string& /*warning*/) {}, never);
    for (int v = 0; v < 5; ++v)
      builder.add_variable(
          {fmt::format("x{}", v), counting_domain(1 + random.below(3)), builder.agent(v < 2 ? "a" : "b")}, {});
    std::vector<Reference> references;
    for (const auto add_one : {add_sparse, add_all_different, add_sum}) {
      std::vector<int> scope(4);
      for (int& v : scope) v = random.below(5);
      if (random.below(3) > 0) references.push_back(add_one(builder, scope, random));
    }
    const Problem problem = builder.finish();
    sparse += count_of<SparseTable>(problem);
    const TableView view(problem);
    TableView lowered(problem);
    ASSERT_TRUE(lower_sums(lowered, 1e9, never));
    std::vector<Value> values(5);
    do {
      Score expected{0, -problem.scale.offset};
      for (const Reference& reference : references) expected += Score::of(reference(values));
      EXPECT_EQ(problem.price(values), expected.exact()) << seed;
      EXPECT_EQ(price_in(view, values), expected.exact()) << seed;
      EXPECT_EQ(price_in(lowered, values), expected.exact()) << seed;
    } while (next_tuple(values, problem.domain_sizes()));
  }
  thresholds = before;
  EXPECT_GT(sparse, 100);
}

TEST(ModelFunctions, AWideClauseIsASparseTableInEveryFormat) {
  const Problem clause = parse(clause_of(60), "clause.wcsp");
  const TemporaryFolder folder;
  const Warn ignore = [](const std::string& /*warning*/) {};
  for (const char* name : {"a.wcsp", "a.xml", "a.yaml"}) {
    write_problem_file(clause, folder / name, ignore);
    const Problem again = read_problem_files({folder / name}, ignore, Stop());
    EXPECT_EQ(count_of<SparseTable>(again), 1) << name;
    const Result result = solved(again);
    EXPECT_EQ(result.status, Verdict::optimal) << name;
    EXPECT_EQ(cost_in(result), "7") << name;
  }
}

TEST(ModelFunctions, ASumStaysASumAtAnySizeAndAViewMayTabulateIt) {
  for (const int size : {3, 10, 16, 17, 40}) {
    const Problem problem =
        parse(over_variables(size, "0, 1", "1 if " + each_of(size, "7 * x{0}", " + ") + " == 7 else 0"));
    EXPECT_EQ(count_of<Sum>(problem), 1) << size;
    EXPECT_EQ(TableView(problem).sums.functions.empty(), size <= 16) << size;
    EXPECT_EQ(TableView(problem, {1000, 1e9}, Stop()).sums.functions.empty(), size <= 10) << size;
    EXPECT_EQ(TableView(problem).tables().variables.size(), size);
  }
}

TEST(ModelFunctions, PythonsWaysToSayAllDifferentBecomeIt) {
  const std::string xs = "xs = [" + each_of(12, "x{0}", ", ") + "]\nreturn ";
  for (const char* way :
       {"0 if len(set(xs)) == len(xs) else math.inf", "5 * (len({x for x in xs}) < 12)", "3 if len({*xs}) != 12 else 0",
        "0 if len(set(x + i % 2 for i, x in enumerate(xs))) >= 12 else 1",
        "0 if len(set((x // 4, x % 4) for x in xs)) == 12 else 1"}) {
    const Problem problem = parse(over_variables(12, "0 .. 11", xs + way));
    EXPECT_EQ(count_of<AllDifferent>(problem), 1) << way;
    EXPECT_EQ(cost_in(solved(problem)), "0") << way;
  }
  const Problem counting = parse(over_variables(12, "0 .. 11", xs + "abs(len(set(xs)) - 5) + 1"));
  EXPECT_EQ(count_of<AllDifferent>(counting), 0);
  EXPECT_EQ(cost_in(solved(counting)), "1");
}

TEST(ModelPresolve, LeavesTheSubproblemSoThatItCanBeDoneAgain) {
  const Subproblem own = decompose(paper_example()).parts[0].subproblem;
  std::vector<std::vector<Value>> values;
  for (const int size : own.sizes) values.push_back(ClassMap::identity(size).list());
  EXPECT_EQ(&Presolved(own, values).subproblem(), &own) << "with nothing to remove, nothing is copied";
  for (const Value kept : {0, 1}) {
    values[own.own_count - 1] = {kept};
    const Presolved view(own, values);
    const std::vector<Value> zeros(own.sizes.size());
    EXPECT_EQ(view.restore(zeros).back(), kept);
    EXPECT_EQ(price(view.subproblem().local, zeros).exact(), price(own.local, view.restore(zeros)).exact());
  }
}

}  // namespace mva::core::test
