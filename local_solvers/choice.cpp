#include "local_solvers/choice.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/text.hpp"
#include "base/thresholds.hpp"
#include "local_solvers/dfbnb.hpp"
#include "local_solvers/elimination.hpp"
#include "local_solvers/engines/local_portfolio.hpp"
#include "local_solvers/plugged.hpp"
#include "local_solvers/russian_doll.hpp"
#include "tables/sketch.hpp"

namespace mva::core {
namespace {

// Times are in nanoseconds, which is also about what a table entry takes.
constexpr double kPerFunction = 500;  // of an elimination, whatever the size of its tables
constexpr double kHopelessWork = 1e13;

/// What bucket elimination would leave of tables of these shapes.
std::vector<Shape> remainder_shapes(const std::vector<Shape>& shapes, const std::vector<int>& order, int variables) {
  std::vector<int> step_of(variables, count(order));
  for (int step = 0; step < count(order); ++step) step_of[order[step]] = step;
  std::vector<Shape> buckets(order.size());
  std::vector<Shape> remainder;
  const auto place = [&](const Shape& shape) {
    int first = count(order);
    for (const Axis& axis : shape) first = std::min(first, step_of[axis.variable]);
    if (first < count(order)) return absorb(buckets[first], shape);
    if (!shape.empty()) remainder.push_back(shape);
  };
  for (const Shape& shape : shapes) place(shape);
  for (int step = 0; step < count(order); ++step) {
    std::erase_if(buckets[step], [&](const Axis& axis) { return axis.variable == order[step]; });
    place(buckets[step]);
  }
  return remainder;
}

class Chooser {
 public:
  Chooser(const Component& component, const SolverSettings& settings, Resources& resources)
      : component_(component), settings_(settings), resources_(resources) {
    Cost ceiling = 0;
    for (const CostTable& function : component.functions) {
      resources.stop.check();
      ceiling += function.ceiling();
      Shape shape = choice_.function_shapes.emplace_back(shape_of(function, settings.presolve));
      std::erase_if(shape, [&](const Axis& axis) { return axis.variable >= component.boundary; });
      absorb(choice_.rows, shape);
    }
    lane_ = static_cast<double>(lane_bytes(ceiling));
    rows_ = entry_count(choice_.rows);
  }

  SolverChoice choose() {
    const std::string& name = settings_.name;
    if (name == "elimination") {
      eliminate_or_refuse();
    } else if (name != "auto") {
      by_row(name);
    } else {
      const bool small = component_.bits() <= thresholds.bits_for_mini_buckets;
      by_row(RussianDollSolver::suits(component_) ? "russian_doll" : small ? "dfbnb" : "soft_ac");
      // A portfolio builds tables too, so it is never far behind elimination.
      const double most = component_.boundary == 0 ? thresholds.small_work : thresholds.all_rows_work;
      const double search =
          std::min({std::max(choice_.work, thresholds.least_search_work), most, thresholds.all_rows_work});
      if (settings_.sampling && choice_.row_work > thresholds.quick_row_work) by_row("gibbs");
      if (!eliminate(true, settings_.sampling ? thresholds.quick_table_work : search, settings_.memory) &&
          !settings_.sampling && !small) {
        eliminate(false, choice_.row_work, settings_.memory / resources_.threads.count());
      }
      choice_.is_portfolio =
          !settings_.sampling && (choice_.name == "soft_ac" || (!choice_.predictable && component_.boundary == 0));
      if (choice_.is_portfolio) choice_.name = "race";
    }
    if (choice_.name == "dfbnb") {
      const EliminationOrder order = order_for(false, 1e30);
      choice_.order = count(order.variables) == component_.private_count()
                          ? std::vector(order.variables.rbegin(), order.variables.rend())
                          : component_.connected_order();
    }
    choice_.exact = choice_.is_portfolio || is_exact(choice_.name, settings_.own);
    return std::move(choice_);
  }

 private:
  void by_row(const std::string& name) {
    const double n = component_.private_count();
    const double functions = count(component_.functions);
    const double bits = std::min(component_.bits(), 400.0);
    choice_.name = name;
    choice_.predictable = name == "gibbs" || bits <= (name == "russian_doll" ? thresholds.bits_for_dolls
                                                                             : thresholds.bits_for_mini_buckets);
    choice_.tables = {choice_.rows};
    if (name == "gibbs") {
      choice_.row_work =
          (40 * n + 4 * functions) * settings_.gibbs.chains * GibbsModel::sweeps_for(component_, settings_.gibbs);
    } else {
      choice_.row_work =
          50 * functions + (name == "russian_doll" ? 20 * std::exp2(0.35 * bits) : 100 * std::exp2(0.5 * bits));
    }
    choice_.work = rows_ * choice_.row_work + kPerFunction * functions;
  }

  EliminationOrder order_for(bool whole, double hopeless) const {
    Sketch sketch(count(component_.sizes), choice_.function_shapes);
    for (int variable = 0; variable < component_.boundary && !whole; ++variable) sketch.fix(variable);
    std::vector<int> variables(component_.private_count());
    std::iota(variables.begin(), variables.end(), component_.boundary);
    return find_order(sketch, variables, hopeless, resources_.stop);
  }

  /// Chooses elimination if it stays within this work and memory.
  bool eliminate(bool whole, double most_work, double most_bytes) {
    if (!whole && component_.boundary == 0) return false;
    const double overhead = whole ? 0 : kPerFunction * count(component_.functions);
    most_work = std::min(most_work - overhead, kHopelessWork);
    if (most_work <= 0) return false;
    EliminationOrder order = order_for(whole, most_work);
    needed_bytes_ = (order.entries + order.largest) * lane_;
    if (order.work > most_work || needed_bytes_ > most_bytes) return false;
    choice_.name = "elimination";
    choice_.all_at_once = whole;
    choice_.tables = whole ? remainder_shapes(choice_.function_shapes, order.variables, count(component_.sizes))
                           : std::vector<Shape>{choice_.rows};
    choice_.work = (order.work + overhead) * (whole ? 1 : rows_);
    choice_.row_work = choice_.work / rows_;
    choice_.predictable = true;
    choice_.bytes = needed_bytes_ * (whole ? 1 : resources_.threads.count());
    choice_.order = std::move(order.variables);
    return true;
  }

  void eliminate_or_refuse() {
    const double all = resources_.memory.available();
    if (eliminate(true, thresholds.all_rows_work, settings_.memory) ||
        eliminate(false, kHopelessWork, all / resources_.threads.count()) || eliminate(true, kHopelessWork, all))
      return;
    resources_.memory.take(std::max(needed_bytes_, all + 1),
                           fmt::format("eliminating {} private variables", component_.private_count()));
  }

  const Component& component_;
  const SolverSettings& settings_;
  Resources& resources_;
  SolverChoice choice_;
  double lane_;
  double rows_;
  double needed_bytes_ = 0;
};

}  // namespace

std::vector<std::string> local_solver_names() {
  std::vector<std::string> names{"auto", "dfbnb", "elimination", "soft_ac", "gibbs"};
  for (std::string& name : plugged_solver_names()) names.push_back(std::move(name));
  return names;
}

bool is_exact(const std::string& solver, const std::shared_ptr<const LocalSolver>& own) {
  const auto plugged = own ? own : find_plugged_solver(solver);
  return plugged ? plugged->exact() : solver != "gibbs";
}

SolverChoice choose_solver(const Component& component, const SolverSettings& settings, Resources& resources) {
  return Chooser(component, settings, resources).choose();
}

bool prunes_rows(const SolverRequest& request) {
  return request.settings.presolve && !request.settings.sampling &&
         request.component.bits() >= thresholds.bits_worth_pruning;
}

std::unique_ptr<RowSolver> make_cpu_solver(const SolverRequest& request) {
  const auto& [component, choice, settings, key, switch_costs, resources] = request;
  if (choice.name == "elimination")
    return std::make_unique<EliminationSolver>(component, choice.function_shapes, choice.order, choice.all_at_once,
                                               resources);
  if (choice.name == "gibbs") return std::make_unique<GibbsSolver>(component, settings.gibbs, key, resources);
  std::unique_ptr<RowSolver> search;
  if (choice.is_portfolio || choice.name == "soft_ac") {
    const engines::Settings own{
        .bytes = settings.memory, .presolve = settings.presolve, .first_only = !choice.is_portfolio};
    search = std::make_unique<engines::PortfolioSolver>(component, own, resources);
  } else if (choice.name == "dfbnb") {
    search = std::make_unique<DfbnbSolver>(component, choice.order, settings.memory, resources);
  } else if (choice.name == "russian_doll") {
    search = std::make_unique<RussianDollSolver>(component, resources);
  } else {
    return std::make_unique<PluggedSolver>(component, choice.name, settings.own, resources);
  }
  if (!prunes_rows(request)) return search;
  return std::make_unique<RowPruner>(std::move(search), component, choice.rows, switch_costs(), resources);
}

}  // namespace mva::core
