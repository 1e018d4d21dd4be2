#include "formats/structure.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "base/thresholds.hpp"
#include "model/limits.hpp"

namespace mva::core {
namespace {

using python::Floats;
using python::Tracer;

/// Adds only the totals that the result reads. Nothing is added if it throws python::Error.
void add_traced(ProblemBuilder& builder, const Traceable& formula, Floats floats) {
  Tracer tracer(floats, builder.stop());
  std::vector<Tracer::Table> terms = tracer.terms_of(formula.trace(tracer));
  std::vector<std::vector<Amount>> amounts(terms.size());
  for (std::size_t t = 0; t < terms.size(); ++t)
    std::ranges::transform(terms[t].entries, std::back_inserter(amounts[t]), formula.amount_of);

  const std::vector<Total>& totals = tracer.totals();
  std::vector<int> numbers(totals.size(), -1);
  const auto mark = [&](const std::vector<int>& scope) {
    for (const int v : scope) {
      if (v < 0) numbers[~v] = 0;
    }
  };
  const auto renumber = [&](std::vector<int>& scope) {
    for (int& v : scope) v = v < 0 ? numbers[~v] : v;
  };
  for (const Tracer::Table& term : terms) mark(term.scope);
  for (std::size_t at = totals.size(); at-- > 0;) {
    for (const CostTable& term : numbers[at] < 0 ? std::span<const CostTable>() : totals[at].terms) mark(term.scope);
  }
  for (std::size_t at = 0; at < totals.size(); ++at) {
    if (numbers[at] < 0) continue;
    Total total = totals[at];
    for (CostTable& term : total.terms) renumber(term.scope);
    numbers[at] = builder.add_total(std::move(total), formula.place);
  }
  for (std::size_t t = 0; t < terms.size(); ++t) {
    renumber(terms[t].scope);
    builder.add_function(
        formula.name, std::move(terms[t].scope), formula.place,
        [own = std::move(amounts[t])](std::span<Amount> entries) { std::ranges::copy(own, entries.begin()); });
  }
}

}  // namespace

bool add_structure(ProblemBuilder& builder, const Traceable& formula) {
  double entries = 1;
  for (const int variable : formula.scope) entries *= builder.variable(variable).size();
  const bool fits = entries <= limits::kTableEntries;
  // A table over a few variables suits every algorithm, and its structure would gain little.
  if (fits && (entries <= thresholds.plain_formula || (formula.scope.size() <= 3 && thresholds.plain_formula > 1)))
    return false;
  Floats floats = Floats::checked;
  while (true) {
    try {
      add_traced(builder, formula, floats);
      if (floats == Floats::as_written) {
        builder.warn(formula.place,
                     fmt::format("in {}: a sum of decimals can meet its bound exactly, and is then taken as written; "
                                 "Python's rounding may put it on either side",
                                 quote(formula.name)));
      }
      return true;
    } catch (const python::OrderMatters&) {
      if (floats == Floats::checked) {
        floats = Floats::in_order;
        continue;
      }
      if (fits) return false;
      formula.place.fail(fmt::format("{} depends on the rounding of a long sum of floats", quote(formula.name)));
    } catch (const python::Error&) {
      if (fits) return false;  // the table says which values raise it, if any do
      throw;
    } catch (const python::Opaque& opaque) {
      if (fits) return false;
      if (std::exchange(floats, Floats::as_written) == Floats::in_order) continue;
      formula.place.fail(fmt::format(
          "{} over {} variables needs a table of {} entries, past the limit of {}, because {} is no function of sums; "
          "write it as sums, or as several smaller constraints",
          quote(formula.name), formula.scope.size(), show_count(entries), show_count(limits::kTableEntries),
          opaque.part.empty() ? "it" : quote(opaque.part)));
    }
  }
}

}  // namespace mva::core
