#include "support/specimen.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "support/specimen_rule.hpp"

namespace mva::core::test {
namespace {

const Specimen::Price& entry(const Specimen& specimen, const Specimen::Table& table, const std::vector<int>& values) {
  std::size_t index = 0;
  for (const int variable : table.scope) index = index * specimen.sizes[variable] + values[variable];
  return table.costs[index];
}

/// The allowed tuples by cost, as "0 1 | 1 1".
std::map<std::int64_t, std::string> listing(const Specimen& specimen, const Specimen::Table& table) {
  std::map<std::int64_t, std::string> tuples;
  for (std::size_t at = 0; at < table.costs.size(); ++at) {
    if (!table.costs[at]) continue;
    std::string& text = tuples[*table.costs[at]];
    text += fmt::format("{}{}", text.empty() ? "" : " | ", fmt::join(specimen.tuple(table, at), " "));
  }
  return tuples;
}

}  // namespace

std::string Specimen::show(std::int64_t units) const {
  std::string digits = fmt::format("{:0{}}", std::abs(units), decimals + 1);
  if (decimals > 0) digits.insert(digits.size() - decimals, ".");
  return (units < 0 ? "-" : "") + digits;
}

Specimen::Price Specimen::read(const std::string& text) const {
  const std::size_t point = std::min(text.find('.'), text.size());
  std::string fraction = text.substr(std::min(point + 1, text.size()));
  if (static_cast<int>(fraction.size()) > decimals) return std::nullopt;
  fraction.resize(decimals, '0');
  return std::stoll(text.substr(0, point) + fraction);
}

std::vector<int> Specimen::tuple(const Table& table, std::size_t index) const {
  std::vector<int> values(table.scope.size());
  for (std::size_t i = values.size(); i-- > 0; index /= sizes[table.scope[i]])
    values[i] = static_cast<int>(index % sizes[table.scope[i]]);
  return values;
}

Specimen::Price Specimen::cost_of(const std::vector<int>& values) const {
  std::int64_t total = 0;
  for (const Table& table : tables) {
    const Price cost = entry(*this, table, values);
    if (!cost) return std::nullopt;
    total += *cost;
  }
  return with_sums(values, total);
}

std::vector<std::string> Specimen::broken_by(const std::vector<int>& values) const {
  std::vector<std::string> names;
  for (std::size_t t = 0; t < tables.size(); ++t) {
    if (!entry(*this, tables[t], values)) names.push_back("c" + std::to_string(t));
  }
  for (std::size_t s = 0; s < sums.size(); ++s) {
    if (!sums[s].cost(values)) names.push_back("s" + std::to_string(s));
  }
  return names;
}

Specimen::Price Specimen::with_sums(const std::vector<int>& values, std::int64_t total) const {
  for (const SpecimenSum& sum : sums) {
    const Price cost = sum.cost(values);
    if (!cost) return std::nullopt;
    total += read(std::to_string(*cost)).value();
  }
  return upper_bound && total >= *upper_bound ? Price() : total;
}

void Specimen::for_each_solution(const std::function<void(const std::vector<int>&, std::int64_t)>& visit) const {
  std::vector<std::vector<const Table*>> ending_at(sizes.size());
  for (const Table& table : tables)
    ending_at[*std::max_element(table.scope.begin(), table.scope.end())].push_back(&table);
  std::vector<int> values(sizes.size());
  const auto descend = [&](const auto& self, std::size_t variable, std::int64_t so_far) -> void {
    if (variable == sizes.size()) {
      if (const Price total = with_sums(values, so_far)) visit(values, *total);
      return;
    }
    for (values[variable] = 0; values[variable] < sizes[variable]; ++values[variable]) {
      std::int64_t total = so_far;
      bool allowed = true;
      for (const Table* table : ending_at[variable]) {
        const Price& cost = entry(*this, *table, values);
        allowed = allowed && cost;
        total += cost.value_or(0);
      }
      if (allowed) self(self, variable + 1, total);
    }
  };
  descend(descend, 0, 0);
}

Specimen::Price Specimen::optimum() const {
  Price best;
  for_each_solution([&](const std::vector<int>& /*values*/, std::int64_t cost) {
    if (!best || better(cost, *best)) best = cost;
  });
  return best;
}

std::string Specimen::xcsp(bool with_owners) const {
  std::string text = fmt::format("<instance><presentation maximize='{}'/><agents>", maximise);
  for (int agent = 0; with_owners && agent < agents; ++agent) text += fmt::format("<agent name='a{}'/>", agent);
  text += "</agents>";
  for (std::size_t v = 0; v < sizes.size(); ++v) {
    text += fmt::format(
        "\n<domains><domain name='d{0}'>0..{1}</domain></domains><variables><variable name='x{0}' domain='d{0}' "
        "agent='{2}'/></variables>",
        v, sizes[v] - 1, with_owners ? fmt::format("a{}", owners[v]) : "");
  }
  for (std::size_t t = 0; t < tables.size(); ++t) {
    text += fmt::format("\n<relations><relation name='r{}' semantics='soft'>", t);
    for (const auto& [cost, tuples] : listing(*this, tables[t])) text += fmt::format("{}: {}|", show(cost), tuples);
    text += fmt::format(
        "</relation></relations><constraints><constraint name='c{0}' reference='r{0}' scope='x{1}'/></constraints>", t,
        fmt::join(tables[t].scope, " x"));
  }
  for (std::size_t s = 0; s < sums.size(); ++s)
    text += sums[s].xcsp(static_cast<int>(s), static_cast<int>(sizes.size()), maximise);
  return text + (upper_bound ? "<constraints maximalCost='" + show(*upper_bound) + "'/>" : "") + "</instance>";
}

std::string Specimen::yaml(bool with_owners) const {
  std::string text = fmt::format("objective: {}\n", maximise ? "max" : "min");
  if (upper_bound) text += "upper_bound: " + show(*upper_bound) + "\n";
  text += "agents: [";
  for (int agent = 0; with_owners && agent < agents; ++agent)
    text += fmt::format("{}a{}", agent > 0 ? ", " : "", agent);
  text += "]\ndomains:\n";
  for (int size = 1; size <= *std::max_element(sizes.begin(), sizes.end()); ++size) {
    if (std::count(sizes.begin(), sizes.end(), size) > 0)
      text += fmt::format("  d{}: {{values: [0 .. {}]}}\n", size, size - 1);
  }
  text += "variables:\n";
  for (std::size_t v = 0; v < sizes.size(); ++v)
    text += fmt::format("  x{}: {{domain: d{}{}}}\n", v, sizes[v],
                        with_owners ? fmt::format(", agent: a{}", owners[v]) : "");
  text += "constraints:\n";
  for (std::size_t t = 0; t < tables.size(); ++t) {
    std::vector<std::string> entries;
    for (const auto& [cost, tuples] : listing(*this, tables[t])) entries.push_back(show(cost) + ": " + tuples);
    text += fmt::format("  c{}: {{type: extensional, variables: [x{}], values: {{{}}}}}\n", t,
                        fmt::join(tables[t].scope, ", x"), fmt::join(entries, ", "));
  }
  for (std::size_t s = 0; s < sums.size(); ++s)
    text += fmt::format("  s{}: {{{}}}\n", s,
                        sums[s].shape >= SpecimenSum::clause
                            ? rule_yaml(sums[s], sizes, maximise)
                            : "type: intention, function: \"" + sums[s].python(maximise) + "\"");
  return text;
}

std::string Specimen::wcsp() const {
  const std::int64_t bound = upper_bound.value_or(INT64_MAX);
  if (maximise || decimals > 0 || bound < 0 || !sums.empty()) return "";
  std::string text = fmt::format("p {} 99 {} {}\n{}\n", sizes.size(), tables.size(), bound, fmt::join(sizes, " "));
  for (const Table& table : tables) {
    text += fmt::format("{} {} 0 {}\n", table.scope.size(), fmt::join(table.scope, " "), table.costs.size());
    for (std::size_t at = 0; at < table.costs.size(); ++at) {
      if (table.costs[at] && *table.costs[at] < 0) return "";
      text += fmt::format("{} {}\n", fmt::join(tuple(table, at), " "), table.costs[at].value_or(bound));
    }
  }
  return text;
}

}  // namespace mva::core::test
