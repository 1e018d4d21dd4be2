// Delta debugging: tries each way of making a trial simpler, keeps those after which it still fails, and repeats.
#include <algorithm>

#include "base/index.hpp"
#include "base/resources.hpp"
#include "tester/trial.hpp"

namespace mva::core::test {
namespace {

constexpr double kMostSeconds = 120;

void remove_value(Specimen& specimen, int variable, int value) {
  for (Specimen::Table& table : specimen.tables) {
    const auto position = std::find(table.scope.begin(), table.scope.end(), variable) - table.scope.begin();
    if (position == count(table.scope)) continue;
    std::vector<Specimen::Price> kept;
    for (std::size_t at = 0; at < table.costs.size(); ++at) {
      if (specimen.tuple(table, at)[position] != value) kept.push_back(table.costs[at]);
    }
    table.costs = std::move(kept);
  }
  --specimen.sizes[variable];
}

void remove_variable(Specimen& specimen, int variable) {
  while (specimen.sizes[variable] > 1) remove_value(specimen, variable, 1);
  for (Specimen::Table& table : specimen.tables) {
    std::erase(table.scope, variable);
    for (int& other : table.scope) other -= other > variable ? 1 : 0;
  }
  std::erase_if(specimen.tables, [](const Specimen::Table& table) { return table.scope.empty(); });
  for (SpecimenSum& sum : specimen.sums) {
    std::erase_if(sum.terms, [&](const SpecimenSum::Term& term) {
      return term.variable == variable || (term.kind == SpecimenSum::agrees && term.other == variable);
    });
    for (SpecimenSum::Term& term : sum.terms) {
      term.variable -= term.variable > variable ? 1 : 0;
      term.other -= term.kind == SpecimenSum::agrees && term.other > variable ? 1 : 0;
    }
  }
  specimen.sizes.erase(specimen.sizes.begin() + variable);
  specimen.owners.erase(specimen.owners.begin() + variable);
}

/// Errors and wrong answers are kept apart, so that a trial does not shrink into one that is merely invalid.
std::string kind_of(const std::string& fault) {
  const std::string error = "it ends with an error: ";
  return fault.starts_with(error) ? fault.substr(0, error.size() + 8) : fault.empty() ? "none" : "answer";
}

class Reducer {
 public:
  explicit Reducer(Trial trial) : trial_(std::move(trial)), kind_(kind_of(run_isolated(trial_))) {}

  Trial run() {
    while (kind_ != "none" && std::exchange(progress_, false)) {
      shrink_structure();
      for (Choices Trial::*choices : {&Trial::conditions, &Trial::options, &Trial::thresholds}) {
        for (const auto& choice : Choices(trial_.*choices))
          attempt([&](Trial& t) { (t.*choices).erase(choice.first); });
      }
      if (!progress_) shrink_costs();
    }
    return trial_;
  }

 private:
  template <class Change>
  void attempt(Change&& change) {
    if (watch_.seconds() > kMostSeconds) return;
    Trial other = trial_;
    change(other);
    if (kind_of(run_isolated(other)) != kind_) return;
    trial_ = std::move(other);
    progress_ = true;
  }

  // Each loop goes backwards, so that a success does not move what is still to be tried.
  void shrink_structure() {
    const Specimen& now = trial_.specimen;
    for (int v = count(now.sizes); v-- > 0 && now.sizes.size() > 1;)
      attempt([&](Trial& t) { remove_variable(t.specimen, v); });
    for (int s = count(now.sums); s-- > 0;)
      attempt([&](Trial& t) { t.specimen.sums.erase(t.specimen.sums.begin() + s); });
    for (int f = count(now.tables); f-- > 0;)
      attempt([&](Trial& t) { t.specimen.tables.erase(t.specimen.tables.begin() + f); });
    for (int v = count(now.sizes); v-- > 0;) {
      for (int value = now.sizes[v]; value-- > 0 && now.sizes[v] > 1;)
        attempt([&](Trial& t) { remove_value(t.specimen, v, value); });
    }
    if (now.agents > 1 + *std::max_element(now.owners.begin(), now.owners.end()))
      attempt([](Trial& t) { --t.specimen.agents; });
    if (now.upper_bound) attempt([](Trial& t) { t.specimen.upper_bound.reset(); });
    if (now.decimals > 0) attempt([](Trial& t) { t.specimen.decimals = 0; });
  }

  void shrink_costs() {
    const Specimen& now = trial_.specimen;
    for (std::size_t f = 0; f < now.tables.size(); ++f) {
      for (std::size_t at = 0; at < now.tables[f].costs.size(); ++at) {
        if (now.tables[f].costs[at] != 0) attempt([&](Trial& t) { t.specimen.tables[f].costs[at] = 0; });
      }
    }
  }

  Trial trial_;
  std::string kind_;
  bool progress_ = true;
  Stopwatch watch_;
};

}  // namespace

Trial shrink(Trial trial) {
  return Reducer(std::move(trial)).run();
}

}  // namespace mva::core::test
