#include "model/parties/shared_problem.hpp"

#include <fmt/core.h>

#include <bit>

#include "base/wire.hpp"
#include "model/limits.hpp"

namespace mva::core {
namespace {

constexpr int kBitsOfADigit = 4;

void mark_reads(const Problem& problem, std::vector<bool>& read) {
  const auto mark = [&](const std::vector<int>& scope) {
    for (const int v : scope) {
      if (v >= 0) read[v] = true;
    }
  };
  std::ranges::for_each(problem.functions, mark, &Function::scope);
  for (const Total& total : problem.totals) std::ranges::for_each(total.terms, mark, &CostTable::scope);
}

/// `original` is a variable, or a total. Their difference is a total, since a table of both could be too large.
void keep_equal(Problem& problem, int original, int copy) {
  constexpr int kFewValues = 1000;
  const Variable& variable = problem.variables[copy];
  const int size = variable.size();
  if (size == 1) return;
  if (original >= 0 && size <= kFewValues) {
    CostTable table{
        {original, copy}, {size, size}, std::vector<Cost>(static_cast<std::size_t>(size) * size, kForbidden)};
    for (Value value = 0; value < size; ++value) table.costs[static_cast<std::size_t>(value) * (size + 1)] = 0;
    return problem.functions.push_back({variable.name, std::move(table)});
  }
  Total difference{{identity_table(original, size), identity_table(copy, size)}, {3, 0, {size - 1, size}}};
  std::ranges::reverse(difference.terms[1].costs);
  problem.totals.push_back(std::move(difference));
  problem.functions.push_back({variable.name, Sum{{{~(count(problem.totals) - 1)}, {3}, {kForbidden, 0, kForbidden}}}});
}

}  // namespace

std::vector<int> Outline::encode() const {
  std::vector<int> numbers = bits;
  numbers.insert(numbers.end(), reads.begin(), reads.end());
  return numbers;
}

Outline Outline::decode(std::span<const int> numbers, const Agreement& agreement) {
  const int totals = count(agreement.totals);
  wire::expect(count(numbers) >= totals);
  Outline outline{{numbers.begin() + totals, numbers.end()}, {numbers.begin(), numbers.begin() + totals}};
  for (const int bits : outline.bits)
    wire::expect(bits >= 0 && bits <= static_cast<int>(std::bit_width(unsigned{limits::kDomainSize})));
  int before = -1;
  for (const int read : outline.reads)
    wire::expect(read > std::exchange(before, read) && read < count(agreement.variables.variables) + totals);
  return outline;
}

std::vector<int> foreign_reads(const Party& party, const Problem& costs) {
  std::vector<bool> read(costs.variables.size());
  mark_reads(costs, read);
  mark_reads(party.amounts, read);
  const int publics = count(party.agreement->variables.variables);
  const int first_total = count(party.amounts.variables);
  std::vector<int> reads;
  for (int v = 0; v < count(read); ++v) {
    if (read[v] && v < publics && costs.variables[v].owner != party.self) reads.push_back(v);
    if (read[v] && v >= first_total) reads.push_back(publics + v - first_total);
  }
  return reads;
}

SharedProblem::SharedProblem(Problem agreed, std::span<const TotalRange> ranges, std::span<const Outline> outlines)
    : problem(std::move(agreed)),
      first_copy(count(problem.variables) - count(ranges)),
      copies(outlines.size()),
      digits(outlines.size()) {
  std::vector<Variable> added;
  const auto add = [&](int party, const std::string& name, Domain domain) {
    added.push_back({problem.agents[party] + "." + name, std::move(domain), AgentId(party)});
    return first_copy + count(added) - 1;
  };
  for (int party = 0; party < count(outlines); ++party) {
    for (const int read : outlines[party].reads)
      copies[party][read] = add(party, problem.variables[read].name, problem.variables[read].domain);
  }
  first_digit = first_copy + count(added);
  std::vector<std::vector<CostTable>> terms(ranges.size());
  for (int party = 0; party < count(outlines); ++party) {
    for (int total = 0; total < count(ranges); ++total) {
      for (int bit = 0; bit < outlines[party].bits[total]; bit += kBitsOfADigit) {
        const int size = 1 << std::min(kBitsOfADigit, outlines[party].bits[total] - bit);
        const std::string name = fmt::format("{}.{}", problem.variables[first_copy + total].name, bit);
        const Digit& digit =
            digits[party].emplace_back(Digit{add(party, name, counting_domain(size)), total, 1 << bit});
        for (Cost& amount : terms[total].emplace_back(identity_table(digit.variable, size)).costs)
          amount *= digit.weight;
      }
    }
  }
  read_as_totals(problem, ranges, {}, std::move(terms));
  std::ranges::move(added, std::back_inserter(problem.variables));
  for (const std::map<int, int>& own : copies) {
    for (const auto& [read, copy] : own) keep_equal(problem, read < first_copy ? read : ~(read - first_copy), copy);
  }
  if (!problem.numbers.empty()) problem.numbers.resize(problem.variables.size());
}

Problem spell_contributions(const Contributions& contributions, const SharedProblem& shared, int party) {
  Problem spelled{"", {""}, contributions.written->variables, {}, {}, contributions.inner};
  for (const auto& [variable, total, weight] : shared.digits[party]) {
    const int amounts = static_cast<int>(contributions.most(total)) + 1;
    if (weight == 1) spelled.totals.push_back({contributions.terms[total], {amounts, 0, {}}});
    const int base = spelled.variables.emplace_back(shared.problem.variables[variable]).size();
    CostTable table{{~(count(spelled.totals) - 1), count(spelled.variables) - 1},
                    {amounts, base},
                    std::vector<Cost>(static_cast<std::size_t>(amounts) * base, kForbidden)};
    for (Cost amount = 0; amount < amounts; ++amount) table.costs[amount * base + amount / weight % base] = 0;
    spelled.functions.push_back({spelled.variables.back().name, Sum{std::move(table)}});
  }
  for (Variable& variable : spelled.variables) variable.owner = AgentId(0);
  return spelled;
}

}  // namespace mva::core
