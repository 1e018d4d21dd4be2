#include "local_solvers/gibbs.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "local_solvers/boltzmann.hpp"

namespace mva::core {
namespace {

constexpr double kFrozen = 1e12;  // a coldness at which only the best values have weight
constexpr double kPenaltyInSpreads = 3;
constexpr double kPenaltyInTemperatures = 2.8;  // at most, at the start: hard constraints set in at about 4

struct Moments {
  double variance = 0;
  bool hard = false;
};

Moments moments_of(const CostTable& table, int shift) {
  double sum = 0;
  double squares = 0;
  double allowed = 0;
  for (const Cost cost : table.costs) {
    if (cost >= kForbidden) continue;
    const auto x = static_cast<double>(cost >> shift);
    sum += x;
    squares += x * x;
    ++allowed;
  }
  return {allowed == 0 ? 0 : std::max(0.0, squares / allowed - sum * sum / (allowed * allowed)),
          allowed < static_cast<double>(table.costs.size())};
}

}  // namespace

int GibbsModel::sweeps_for(const Component& component, const GibbsSettings& settings) {
  if (settings.sweeps > 0) return settings.sweeps;
  const double n = component.private_count();
  // Rows are many when the boundary is large, and each is a smaller part of the answer.
  const double rows = tuple_count(std::span(component.sizes).first(component.boundary));
  const double per_variable = std::clamp(4000 / rows, 2.0, 4 * n);
  return static_cast<int>(std::clamp(std::min(per_variable * n, 1000.0), 4.0, 1e6));
}

GibbsModel::GibbsModel(const Component& component, const GibbsSettings& settings, Resources& resources)
    : chains(settings.chains), sweeps(sweeps_for(component, settings)), links(component.sizes.size()) {
  Cost ceiling = 0;
  double entries = static_cast<double>(chains) * sweeps;
  std::vector<std::vector<const CostTable*>> functions_of(component.sizes.size());
  for (const CostTable& function : component.functions) {
    ceiling += function.ceiling();
    entries += static_cast<double>(function.costs.size()) * function.arity();
    for (const int variable : function.scope) functions_of[variable].push_back(&function);
  }
  int shift = 0;  // chains may see rounded costs, since their answers are re-priced
  while ((ceiling >> shift) >= Cost{1} << (kViolationShift - 4)) ++shift;
  flat.lease = resources.memory.take(entries * sizeof(Cost), "the Gibbs sampler");
  flat.boundary = component.boundary;
  flat.sizes = component.sizes;

  bool hard = false;
  double spreads = 0;
  std::vector<double> deviations;
  for (int variable = component.boundary; variable < count(component.sizes); ++variable) {
    resources.stop.check();
    double variance = 0;
    for (const CostTable* function : functions_of[variable]) {
      const Moments moments = moments_of(*function, shift);
      variance += moments.variance;
      hard = hard || moments.hard;
      if (moments.variance > 0) deviations.push_back(std::sqrt(moments.variance));
      std::vector<int> scope = function->scope;
      std::erase(scope, variable);
      scope.push_back(variable);
      CostTable term = marginal(*function, scope);
      for (Cost& cost : term.costs) cost = cost >= kForbidden ? Cost{1} << kViolationShift : cost >> shift;
      for (int i = 0; i + 1 < term.arity(); ++i)
        links[scope[i]].push_back({count(flat.terms), static_cast<int>(term.stride(i)), variable});
      flat.add(term, true);
    }
    flat.end_group();
    spreads += std::sqrt(variance);
  }
  if (spreads > 0) spread = spreads / component.private_count();

  // Where functions differ widely in weight, the end must be cold enough for the light ones too.
  std::sort(deviations.begin(), deviations.end());
  const double light = deviations.empty() ? spread : std::min(spread, 8 * deviations[deviations.size() / 8]);
  const auto [hottest, coolest] = settings.annealing;
  const double end = coolest * (hottest == coolest ? spread : light);
  for (int chain = 0; chain < std::min(chains, 2); ++chain) {
    // Every other chain cares for little but feasibility until late.
    const double penalty = std::max(8.0, kPenaltyInSpreads * spread * (chain % 2 == 0 ? 1 : 8));
    const double start = std::max(hottest * spread, hard && hottest != coolest ? penalty / kPenaltyInTemperatures : 0);
    penalties.push_back(static_cast<std::int64_t>(penalty));
    const double cooling = std::pow(start / end, 1 / std::max(1.0, sweeps - 2.0));
    double cold = 65536 * std::numbers::log2e / start;
    for (int sweep = 0; sweep + 1 < sweeps; ++sweep, cold *= cooling) coldness.push_back(std::min(cold, kFrozen));
    coldness.push_back(kFrozen);
  }
}

GibbsChain::GibbsChain(const GibbsModel& model, std::span<const Value> boundary, std::uint64_t key)
    : model_(model),
      flat_(model.flat.view()),
      random_(key),
      rows_(model.flat.terms.size()),
      weights_(flat_.largest_size) {
  values_.reserve(flat_.variables);
  values_.assign(boundary.begin(), boundary.end());
  starts_.reserve(flat_.variables - flat_.boundary);
  std::size_t total = 0;
  for (int variable = flat_.boundary; variable < flat_.variables; ++variable) {
    values_.push_back(random_.below(flat_.sizes[variable]));
    starts_.push_back(std::exchange(total, total + flat_.sizes[variable]));
  }
  fields_.resize(total);
  for (int variable = flat_.boundary; variable < flat_.variables; ++variable) {
    const int group = variable - flat_.boundary;
    for (int term = flat_.first_term[group]; term < flat_.first_term[group + 1]; ++term) {
      rows_[term] = flat_.row_of(term, values_);
      for (Value value = 0; value < flat_.sizes[variable]; ++value) field(variable)[value] += rows_[term][value];
    }
  }
}

void GibbsChain::sweep(double coldness, std::int64_t penalty) {
  for (int variable = flat_.boundary; variable < flat_.variables; ++variable) {
    const int size = flat_.sizes[variable];
    const std::int64_t* own = field(variable);
    std::int64_t least = INT64_MAX;
    for (Value value = 0; value < size; ++value) least = std::min(least, weights_[value] = felt(own[value], penalty));
    std::int64_t total = 0;
    for (Value value = 0; value < size; ++value) total += weights_[value] = weight(weights_[value] - least, coldness);
    const Value now = pick(weights_.data(), total, random_.next());
    const Value before = std::exchange(values_[variable], now);
    if (now == before) continue;

    energy_ += own[now] - own[before];
    for (const GibbsModel::Link& link : model_.links[variable]) {
      const std::int64_t* from = rows_[link.term];
      const std::int64_t* to = rows_[link.term] += std::ptrdiff_t{link.stride} * (now - before);
      std::int64_t* __restrict other = field(link.variable);
      for (Value value = 0, end = flat_.sizes[link.variable]; value < end; ++value)
        other[value] += to[value] - from[value];
    }
  }
}

GibbsSolver::GibbsSolver(const Component& component, const GibbsSettings& settings, std::uint64_t key,
                         Resources& resources)
    : component_(component), key_(key), resources_(resources), settings_(settings) {}

const GibbsModel& GibbsSolver::model() {
  const std::lock_guard lock(building_);
  if (!model_) model_ = std::make_unique<GibbsModel>(component_, settings_, resources_);
  return *model_;
}

void GibbsSolver::solve(std::span<Row> rows) {
  model();
  const std::size_t n = component_.private_count();
  std::vector<Value> found(rows.size() * model_->chains * n);
  const auto keep_best = [&](bool solved) {
    for (std::size_t r = 0; r < rows.size(); ++r) {
      if (solved) rows[r].score = {INT64_MAX, 0};  // the guess must not matter
      for (int chain = 0; chain < model_->chains; ++chain)
        rows[r].offer(component_, std::span(found).subspan((r * model_->chains + chain) * n, n));
      rows[r].solved = solved;
    }
  };
  try {
    sample(*model_, rows, found);
  } catch (const Interrupted&) {
    keep_best(false);
    throw;
  }
  keep_best(true);
}

void GibbsSolver::sample(const GibbsModel& model, std::span<const Row> rows, std::span<Value> found) {
  const int boundary = component_.boundary;
  const std::size_t runs = rows.size() * model.chains;
  const bool worthwhile = runs * model.sweeps * component_.private_count() > 4000;
  resources_.threads.for_each(runs, worthwhile, [&](std::size_t run) {
    const std::vector<Value>& row = rows[run / model.chains].values;
    const int number = static_cast<int>(run % model.chains);
    GibbsChain chain(model, std::span(row).first(boundary), chain_key(key_, row.data(), boundary, number));
    std::int64_t best = INT64_MAX;
    for (int sweep = 0; sweep < model.sweeps; ++sweep) {
      resources_.stop.check();
      chain.sweep(model.coldness[number % 2 * model.sweeps + sweep], model.penalties[number % 2]);
      if (chain.energy() >= best) continue;
      best = chain.energy();
      std::copy(chain.values().begin() + boundary, chain.values().end(), &found[run * component_.private_count()]);
    }
  });
}

}  // namespace mva::core
