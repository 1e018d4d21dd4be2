#include "model/functions/total.hpp"

namespace mva::core {

std::vector<Total> totals_read_by(std::span<std::vector<int>* const> scopes, std::span<const Total> totals, int first) {
  std::vector<int> numbers(totals.size(), -1);
  const auto mark = [&](const std::vector<int>& scope) {
    for (const int v : scope) {
      if (v < 0) numbers[~v] = 0;
    }
  };
  const auto renumber = [&](std::vector<int>& scope) {
    for (int& v : scope) v = v < 0 ? ~numbers[~v] : v;
  };
  for (const std::vector<int>* scope : scopes) mark(*scope);
  for (std::size_t at = totals.size(); at-- > 0;) {
    for (const CostTable& term : numbers[at] < 0 ? std::span<const CostTable>() : totals[at].terms) mark(term.scope);
  }
  std::vector<Total> read;
  for (std::size_t at = 0; at < totals.size(); ++at) {
    if (numbers[at] < 0) continue;
    numbers[at] = first + count(read);
    for (CostTable& term : read.emplace_back(totals[at]).terms) renumber(term.scope);
  }
  for (std::vector<int>* scope : scopes) renumber(*scope);
  return read;
}

double Expansion::entries_over(std::span<const int> variables) const {
  double entries = 1;
  for (const int v : variables) entries *= count(*numbers[v]);
  return entries;
}

CostTable Expansion::table_over(std::vector<int> variables) const {
  const double entries = entries_over(variables);
  spend(entries);
  CostTable table{std::move(variables), {}, std::vector<Cost>(static_cast<std::size_t>(entries))};
  for (const int v : table.scope) table.sizes.push_back(count(*numbers[v]));
  return table;
}

}  // namespace mva::core
