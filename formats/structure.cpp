#include "formats/structure.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "base/thresholds.hpp"
#include "formats/as_written.hpp"
#include "model/limits.hpp"
#include "model/sums/witness.hpp"
#include "model/table_view.hpp"

namespace mva::core {
namespace {

using python::Floats;
using python::Tracer;

/// A formula as small functions of variables and totals. Nothing is added to the problem before add().
class Structure {
 public:
  Structure(ProblemBuilder& builder, const Traceable& formula, Floats floats, Tracer::OwnerOf owner_of)
      : builder_(builder),
        formula_(formula),
        written_(formula.as_written()),
        tracer_(floats, builder.stop(), builder.memory_left(), std::move(owner_of)) {
    std::tie(written_.name, written_.file, written_.line) =
        std::tuple(formula.name, formula.place.file, formula.place.line);
    const Tracer::Terms terms = tracer_.terms_of(formula.trace(tracer_));
    written_.tolerance = terms.noise;
    for (const Tracer::Table& table : terms.tables) add_term(table);
    // The problem then warns of this as of any other rounding.
    if (terms.coarse) terms_[0].costs[0].rounding += static_cast<float>(terms.noise);
    for (const Tracer::Table& table : tracer_.avoided()) {
      Term& term = terms_.emplace_back(Term{table.scope, {}});
      for (const python::Object& entry : table.entries)
        term.costs.push_back(entry.truth() ? Amount::forbidden() : Amount{});
      restriction_ =
          "Python's rounding decides on which side of a bound a long sum of floats falls. Such assignments are "
          "avoided, so nothing is proven; give the bound some slack, as in s <= 2.5 + 1e-6, or use integers";
    }
  }

  /// A table of a small formula rounds each cost once and avoids nothing, and a tiny one is only worth a sum.
  bool beats_a_table(bool tiny) const {
    const auto is_rounded = [](const Term& term) {
      return std::ranges::any_of(term.costs, [](const Amount& cost) { return cost.rounding > 0; });
    };
    const auto reads_a_total = [](const Term& term) { return !term.scope.empty() && term.scope[0] < 0; };
    return restriction_.empty() && (terms_.size() == 1 || std::ranges::none_of(terms_, is_rounded)) &&
           (std::ranges::any_of(terms_, reads_a_total) || (!tiny && terms_.size() > 1));
  }

  void add(std::optional<FormulaParts>* added) {
    FormulaParts parts{std::move(written_), {}, {}};
    std::vector<Term> distinct;
    for (Term& term : terms_) {
      is_all_different(term)
          ? distinct.push_back(std::move(term))
          : parts.terms.push_back(
                {std::move(term.scope), std::make_shared<const std::vector<Amount>>(std::move(term.costs))});
    }
    std::vector<std::vector<int>*> scopes;
    for (FormulaParts::Term& term : parts.terms) scopes.push_back(&term.scope);
    parts.totals = totals_read_by(scopes, tracer_.totals(), 0);
    if (added != nullptr && distinct.empty() && restriction_.empty()) *added = parts;
    const int number = add_parts(builder_, std::move(parts), formula_.place);
    for (const auto& [scope, costs] : distinct) {
      const AllDifferent& function = *tracer_.items_counted_by(scope[0]);
      builder_.add_function(formula_.name, function, function.entries_of_counts(), formula_.place,
                            ProblemBuilder::fill_with({costs.back(), costs[0]}), number);
    }
    if (restriction_.empty()) return;
    builder_.set_restricted();
    builder_.warn(formula_.place, fmt::format("in {}: {}", quote(formula_.name), restriction_));
  }

 private:
  struct Term {
    std::vector<int> scope;
    std::vector<Amount> costs;
  };

  /// Whether the term reads only how many distinct values some items have, and costs the same unless that is all of
  /// them.
  bool is_all_different(const Term& term) const {
    const AllDifferent* function = term.scope.size() == 1 ? tracer_.items_counted_by(term.scope[0]) : nullptr;
    const auto is_otherwise = [&, other = term.costs[0]](const Amount& cost) {
      return cost.kind == other.kind && cost.units == other.units && cost.decimals == other.decimals;
    };
    return function != nullptr && std::all_of(term.costs.begin(), term.costs.end() - 1, is_otherwise);
  }

  void add_term(const Tracer::Table& table) {
    Term& term = terms_.emplace_back(Term{table.scope, {}});
    CostTable errors{table.scope, table.sizes, {}};
    std::string cause;
    bool real = false;
    for (const python::Object& entry : table.entries) {
      const auto amount = [&](std::span<const python::Object> /*none*/) {
        return term.costs.push_back(formula_.amount_of(entry)), entry;
      };
      const python::Object outcome = entry.type == python::Object::Type::error ? entry : python::outcome_of(amount, {});
      real = real || entry.type == python::Object::Type::real;
      if (outcome.type != python::Object::Type::error) continue;
      cause = outcome.content->text;
      errors.costs.resize(table.entries.size());
      errors.costs[term.costs.size()] = 1;
      term.costs.push_back(Amount::forbidden());
    }
    if (real) written_.tolerance += 1e-13;  // a cost drops that much without counting it as rounding
    if (!errors.costs.empty()) look_for(errors, cause);
  }

  /// A table over totals has entries that no assignment reaches, and an error there is none.
  void look_for(const CostTable& errors, const std::string& cause) {
    const Witness witness = find_witness(errors, tracer_.totals(), builder_.stop());
    if (witness.kind == Witness::Kind::unknown)
      restriction_ =
          fmt::format("some assignments may raise an error ({}). They are avoided, so nothing is proven", cause);
    if (witness.kind != Witness::Kind::found) return;
    std::vector<Value> values(builder_.variable_count());
    for (const auto& [variable, value] : witness.values) values[variable] = value;
    run_formula(written_, builder_.variables(), values);
    throw python::Opaque();  // the formula does not get as far as that error
  }

  ProblemBuilder& builder_;
  const Traceable& formula_;
  Formula written_;
  Tracer tracer_;
  std::vector<Term> terms_;
  std::string restriction_;
};

bool may_have_a_sum(const Traceable& formula) {
  constexpr std::array kWords{"+", "-", "sum", "add", "sub", "count", "len"};
  return formula.scope.size() >= 3 && std::ranges::any_of(kWords, [&](const char* word) {
           return formula.text.find(word) != std::string_view::npos;
         });
}

}  // namespace

int add_parts(ProblemBuilder& builder, FormulaParts parts, Place place) {
  parts.for_each_scope([first = builder.total_count()](std::vector<int>& scope) {
    for (int& v : scope) v = v < 0 ? ~(first + ~v) : v;
  });
  const std::string name = parts.written.name;
  const int number = builder.add_formula(std::move(parts.written));
  for (Total& total : parts.totals) builder.add_total(std::move(total), place);
  for (auto& [scope, costs] : parts.terms) {
    const auto fill = [own = std::move(costs)](std::span<Amount> entries) { std::ranges::copy(*own, entries.begin()); };
    builder.add_function(name, std::move(scope), place, fill, number);
  }
  return number;
}

bool add_structure(ProblemBuilder& builder, const Traceable& formula, std::optional<FormulaParts>* added) {
  double entries = 1;
  for (const int variable : formula.scope) entries *= builder.variable(variable).size();
  const bool fits = entries <= limits::kTableEntries;
  const Tracer::OwnerOf owner_of = [&](int variable) { return builder.private_to(variable); };
  // One table would make all its variables public.
  const bool hides =
      std::ranges::any_of(formula.scope, [&](int v) { return owner_of(v) != owner_of(formula.scope[0]); });
  const bool small =
      !hides && !(formula.wants_terms && formula.scope.size() > 1) && suits_one_table(formula.scope.size(), entries);
  if (small && !may_have_a_sum(formula)) return false;
  for (Floats floats = Floats::checked;; floats = floats == Floats::checked ? Floats::in_order : Floats::avoiding) {
    const bool settles_for_a_table = fits && (floats != Floats::in_order || !hides);
    try {
      Structure structure(builder, formula, floats, hides ? owner_of : nullptr);
      if (small && !structure.beats_a_table(entries <= thresholds.plain_part)) return false;
      structure.add(added);
      return true;
    } catch (const python::OrderMatters&) {
      if (floats == Floats::checked && !small) continue;
      if (settles_for_a_table) return false;
      if (floats == Floats::in_order) continue;
      formula.place.fail(
          fmt::format("{} depends on how Python rounds a long sum of floats, or on the type of its result; "
                      "round() the sum, or use integers",
                      quote(formula.name)));
    } catch (const python::Error&) {
      if (fits) return false;  // the table says which values raise it, if any do
      throw;
    } catch (const python::PastMemory&) {
      if (fits && !hides) return false;
      if (floats != Floats::in_order) builder.lack_memory("the sums of " + quote(formula.name), formula.place);
    } catch (const python::Opaque& opaque) {
      if (settles_for_a_table) return false;
      if (floats == Floats::in_order) continue;
      formula.place.fail(fmt::format(
          "{} over {} variables needs a table of {} entries, past the limit of {}, because {} is no function of sums; "
          "write it as sums, or as several smaller constraints",
          quote(formula.name), formula.scope.size(), show_count(entries), show_count(limits::kTableEntries),
          opaque.part.empty() ? "it" : quote(opaque.part)));
    }
  }
}

}  // namespace mva::core
