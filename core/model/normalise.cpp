#include "model/normalise.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "base/text.hpp"

namespace mva::core {
namespace {

// Leaves room for rounding, and for adding the offset to a total.
constexpr Cost kRoom = 4'600'000'000'000'000'000;

Wide in_finest_units(Wide units, int decimals) {
  return units * power_of_ten(kMostDecimals - decimals);
}

[[noreturn]] void overflow(Place place, const std::string& name, int decimals) {
  throw CostOverflow(
      place.prefix() +
      fmt::format("the costs of {} overflow: with {} decimal places, all costs together must stay below {:.2g}; write "
                  "infinity for what is forbidden",
                  quote(name), decimals, static_cast<double>(kRoom) / std::pow(10.0, decimals)));
}

/// Rounds to nearest when decimals are lost.
Cost rescale(Cost units, int from, int to) {
  if (to >= from) return units * power_of_ten(to - from);
  const Cost unit = power_of_ten(from - to);
  return (units + (units < 0 ? -unit : unit) / 2) / unit;
}

/// The most decimals, up to `wanted`, at which `reach` fits; negative if none does.
int decimals_that_fit(Wide reach, int wanted) {
  while (wanted >= 0 && reach >= in_finest_units(kRoom, wanted)) --wanted;
  return wanted;
}

/// Keeps the entries in which every repeat of a variable has the same value.
void merge_repeats(CostTable& table) {
  std::vector<int> scope = table.scope;
  std::sort(scope.begin(), scope.end());
  const bool fixed = std::find(table.sizes.begin(), table.sizes.end(), 1) != table.sizes.end();
  if (!fixed && std::adjacent_find(scope.begin(), scope.end()) == scope.end()) return;
  std::vector<Substitution> by;
  for (int i = 0; i < table.arity(); ++i) {
    by.push_back({table.scope[i], std::vector<Value>(table.sizes[i])});
    std::iota(by.back().old_value.begin(), by.back().old_value.end(), 0);
  }
  const std::vector<int> written = table.scope;
  std::iota(table.scope.begin(), table.scope.end(), 0);
  table = substitute(table, by);
  // One-value variables move no index, but they still say which agents the function joins.
  for (int i = 0; i < count(written); ++i) {
    if (table.position(written[i]) >= 0) continue;
    table.scope.push_back(written[i]);
    table.sizes.push_back(1);
  }
}

}  // namespace

Normaliser::Normaliser(Problem& problem) : problem_(problem) {
  for (const Function& function : problem.functions) {
    Cost most = 0;
    for (const Cost cost : function.costs()) most = cost < kForbidden ? std::max(most, cost) : most;
    const int decimals = problem.scale.decimals;
    notes_.push_back({{}, decimals, 0, in_finest_units(Wide{std::abs(function.offset)} + most, decimals)});
  }
}

void Normaliser::add(Function function, std::span<const Amount> entries, Place place) {
  const bool maximise = problem_.scale.maximise;
  const Amount::Kind unbounded = maximise ? Amount::Kind::plus_infinity : Amount::Kind::minus_infinity;
  Note note{place};
  std::array<Cost, kMostDecimals + 1> sizes{};  // the largest, by decimal places
  for (const Amount& entry : entries) {
    if (entry.kind == Amount::Kind::too_large) overflow(place, function.name, 0);
    if (entry.kind == unbounded) {
      place.fail(fmt::format("{} has the cost {}infinity, but the problem {}; only {}infinity can forbid a tuple",
                             quote(function.name), maximise ? "+" : "-", maximise ? "maximises" : "minimises",
                             maximise ? "-" : "+"));
    }
    note.decimals = std::max<int>(note.decimals, entry.decimals);
    note.rounding = std::max<double>(note.rounding, entry.rounding);
    const Cost size = entry.units == INT64_MIN ? INT64_MAX : std::abs(entry.units);
    sizes[entry.decimals] = std::max(sizes[entry.decimals], size);
  }
  Wide largest = 0;
  for (int decimals = 0; decimals <= note.decimals; ++decimals)
    largest = std::max(largest, in_finest_units(sizes[decimals], decimals));
  if (const int fitting = decimals_that_fit(largest, note.decimals); fitting < note.decimals) {
    // Costs that were exact stay exact or are refused; those that were rounded anyway may lose more.
    if (fitting < 0 || note.rounding == 0) overflow(place, function.name, note.decimals);
    note.decimals = fitting;
    note.rounding += 0.5 * std::pow(10.0, -fitting);
  }

  std::vector<Cost>& costs = function.costs();
  Cost least = kForbidden;
  Cost most = -kForbidden;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    costs[i] = kForbidden;
    if (entries[i].kind != Amount::Kind::finite) continue;
    costs[i] = rescale(maximise ? -entries[i].units : entries[i].units, entries[i].decimals, note.decimals);
    least = std::min(least, costs[i]);
    most = std::max(most, costs[i]);
  }
  if (least <= most) {
    function.offset = least;
    note.reach = in_finest_units(Wide{std::abs(least)} + most - least, note.decimals);
    if (most - least >= kForbidden) overflow(place, function.name, note.decimals);
    for (Cost& cost : costs) cost = without(cost, least);
  }
  if (auto* table = std::get_if<CostTable>(&function.kind)) merge_repeats(*table);
  problem_.functions.push_back(std::move(function));
  notes_.push_back(note);
}

void Normaliser::finish(const Warn& warn) {
  CostScale& scale = problem_.scale;
  const CostScale before = std::exchange(scale, {scale.maximise});
  const auto rounded = std::find_if(notes_.begin(), notes_.end(), [](const Note& note) { return note.rounding > 0; });
  for (const Note& note : notes_) scale.decimals = std::max(scale.decimals, note.decimals);
  Wide reach = 0;
  for (std::size_t i = 0; i < notes_.size(); ++i) {
    reach += notes_[i].reach;
    const int fitting = decimals_that_fit(reach, scale.decimals);
    if (fitting < scale.decimals && (fitting < 0 || rounded == notes_.end()))
      overflow(notes_[i].place, problem_.functions[i].name, scale.decimals);
    scale.decimals = fitting;
  }

  double rounding = 0;
  for (std::size_t i = 0; i < notes_.size(); ++i) {
    Function& function = problem_.functions[i];
    const int own = notes_[i].decimals;
    const double lost = notes_[i].rounding + (own > scale.decimals ? 0.5 * std::pow(10.0, -scale.decimals) : 0);
    rounding += lost;
    if (function.formula >= 0) problem_.formulas[function.formula].tolerance += 1.01 * lost;
    if (own != scale.decimals) {
      const Cost offset = rescale(function.offset, own, scale.decimals);
      for (Cost& cost : function.costs()) {
        if (cost < kForbidden) cost = rescale(cost + function.offset, own, scale.decimals) - offset;
      }
      function.offset = offset;
    }
    scale.offset += function.offset;
  }
  if (before.unsure > 0) scale.unsure = std::max(before.unsure + scale.decimals - before.decimals, 0);
  if (rounded != notes_.end()) {
    while (scale.unsure < scale.decimals && rounding >= 0.5 * std::pow(10.0, scale.unsure - scale.decimals))
      ++scale.unsure;
    warn(fmt::format("{}costs are rounded to {} decimal places; a total may be off by up to {:.2g}",
                     rounded->place.prefix(), scale.decimals, rounding));
  }
  apply_upper_bound(problem_);
}

void apply_upper_bound(Problem& problem) {
  if (!problem.upper_bound) return;
  // Totals are whole units, so one is below the bound exactly if it is below the bound rounded up.
  const Wide units = problem.upper_bound->units(problem.scale.decimals, Decimal::Rounding::up);
  problem.scale.limit = static_cast<Cost>(std::clamp<Wide>(units - problem.scale.offset, 0, kForbidden));
}

void raise_decimals(Problem& problem, int decimals) {
  if (problem.scale.decimals >= decimals) return;
  Normaliser normaliser(problem);
  const Amount zero{0, static_cast<std::int8_t>(decimals)};
  normaliser.add({"", CostTable{{}, {}, {0}}}, {&zero, 1}, {});
  normaliser.finish([](const std::string& /*nothing is rounded*/) {});
  problem.functions.pop_back();
}

}  // namespace mva::core
