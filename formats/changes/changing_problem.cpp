#include "formats/changes/changing_problem.hpp"

#include "formats/problem_file.hpp"
#include "formats/pydcop/parties.hpp"
#include "formats/readers.hpp"
#include "model/hard_constraints.hpp"
#include "model/normalise.hpp"

namespace mva::core {

using pydcop::FunctionSource;

ChangingProblem::ChangingProblem(std::vector<Source> sources, const Warn& warn, const Stop& stop, ReadOptions options)
    : warn_(pydcop::only_once(warn)), options_(std::move(options)) {
  if (std::ranges::any_of(sources, [](const Source& source) { return format_of(source) != Format::pydcop; })) {
    start_from(read_problem(sources, warn_, stop, options_), FunctionSource::given);
    return;
  }
  documents_ = std::make_shared<const pydcop::Documents>(std::move(sources), stop);
  std::vector<const YamlDocument*> documents;
  for (const YamlDocument& document : documents_->all) documents.push_back(&document);
  start_from(read_pydcop(documents, warn_, stop, options_), FunctionSource::entry);
  if (std::ranges::any_of(documents, pydcop::is_of_parties)) {
    parties_.emplace(documents_, warn_, false);
  } else {
    for (const YamlDocument* document : documents) entries_.add(*document, documents_);
  }
}

ChangingProblem::ChangingProblem(Problem problem, const Warn& warn, ReadOptions options)
    : warn_(pydcop::only_once(warn)), options_(std::move(options)) {
  start_from(std::move(problem), FunctionSource::given);
}

void ChangingProblem::start_from(Problem problem, FunctionSource source) {
  // WCSP always has a bound. One that no total reaches only spells "forbidden", and must not limit what is added.
  if (source == FunctionSource::given && problem.scale.limit > problem.dearest_total())
    problem.upper_bound.reset(), problem.scale.limit = kForbidden;
  problem_ = std::make_shared<Problem>(std::move(problem));
  sources_.assign(problem_->functions.size(), source);
  edits_.is_structural = true;
  reach_ = INFINITY;
  options_.owners.clear();
  variables_.clear();
  index_variables();
}

void ChangingProblem::index_variables() {
  for (int v = count(variables_); v < count(problem_->variables); ++v)
    variables_.emplace(problem_->variables[v].name, v);
}

void ChangingProblem::splice(Splice splice, FunctionSource source) {
  const std::vector<bool> dropped = splice.dropped;
  const bool renumbers = !splice.removed.empty();
  core::apply(std::move(splice), *problem_, edits_, reach_);
  erase_at(sources_, dropped);
  sources_.resize(problem_->functions.size(), source);
  if (renumbers) variables_.clear();
  index_variables();
}

void ChangingProblem::apply(const Change& change) {
  if (parties_) {
    pydcop::ChangingParties next = *parties_;
    next.apply(change);
    start_from(next.read_all(warn_, Stop(), options_), FunctionSource::entry);
    parties_ = std::move(next);
    return;
  }
  // Whether costs are rounded, and whether a penalty counts as forbidden, depends on all of them together.
  const bool has_all = std::ranges::count(sources_, FunctionSource::given) == 0;
  const CostScale& scale = problem_->scale;
  for (bool whole = has_all && (problem_->restricted || scale.unsure > 0 || scale.decimals == kMostDecimals);;
       whole = true) {
    try {
      Splice own = pydcop::Rereading{*problem_, variables_, sources_, entries_, warn_, options_}.read(change, whole);
      if (whole) own.dropped.assign(own.dropped.size(), true);
      splice(std::move(own), FunctionSource::entry);
      return entries_.commit();
    } catch (const CostOverflow&) {
      entries_.roll_back();
      if (whole || !has_all) throw;
    } catch (...) {
      entries_.roll_back();
      throw;
    }
  }
}

void ChangingProblem::charge_changes(std::span<const Value> plan, std::span<const int> lost, Amount cost) {
  constexpr Value kAny = -2;  // every value is charged
  std::vector<Value> wanted(plan.begin(), plan.end());
  for (const int v : lost) wanted[v] = kAny;
  Splice own;
  own.added.scale.decimals = cost.decimals;
  for (int at = 0; at < count(sources_); ++at) {
    const Function& function = problem_->functions[at];
    const bool is_charge = sources_[at] == FunctionSource::charge;
    const int v = is_charge ? function.scope()[0] : 0;
    const bool holds =
        is_charge && (function.offset > 0 ? wanted[v] == kAny : wanted[v] >= 0 && function.costs()[wanted[v]] == 0);
    if (holds) wanted[v] = kNoValue;
    own.dropped.push_back(is_charge && !holds);
  }
  for (int v = 0; cost.units > 0 && v < count(wanted); ++v) {
    if (wanted[v] == kNoValue) continue;
    const Variable& variable = own.added.variables.emplace_back(problem_->variables[v]);
    CostTable table =
        unless_at(own.added, count(own.places), std::max(wanted[v], 0), wanted[v] == kAny ? 0 : cost.units);
    own.added.functions.push_back(
        {"change_cost " + variable.name, std::move(table), wanted[v] == kAny ? cost.units : 0});
    own.places.push_back(v);
  }
  own.added.agents = problem_->agents;
  splice(std::move(own), FunctionSource::charge);
}

}  // namespace mva::core
