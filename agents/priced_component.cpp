#include "agents/priced_component.hpp"

#include "base/thresholds.hpp"
#include "local_solvers/weighted_search.hpp"

namespace mva::core {

PricedComponent::PricedComponent(PrivateComponent part, MvaTable& table, Resources& resources)
    : part_(std::move(part)),
      table_(&table),
      resources_(&resources),
      exact_(core::is_exact(table.settings().solver.name, table.settings().solver.own)) {
  for (const Subtotal& subtotal : part_.subtotals.items) equations_.push_back(subtotal.equation);
  sort_unique(equations_);
  equations_.shrink_to_fit();
  for (int node = 0; node < count(network().nodes); ++node) node_of_.resize(network().first_literal[node + 1], node);
  for (const Cost cost : network().costs) allowed_.push_back(cost < kForbidden ? 1 : 0);
  close_forbidden();
  support_ = allowed_;
  if (wants_diagram()) knapsack_ = Knapsack::of(network());
}

bool PricedComponent::wants_diagram() const {
  return table_->settings().solver.name == "auto" || network().nodes.size() == 1 || network().variables == 0;
}

PricedComponent::Compiled PricedComponent::compile() const {
  constexpr double kBytesPerDraftArc = 64;
  const double room = resources_->memory.available() / kBytesPerDraftArc / resources_->threads.count();
  // No local solver takes a network without variables, and its diagram is one path.
  const double most = network().variables == 0 ? INFINITY : std::min(thresholds.diagram_arcs, room);
  const Stop& stop = resources_->stop;
  std::optional<ResourceDiagram> partial = ResourceDiagram::compile(network(), most, stop);
  if (!partial && ResourceDiagram::suits(network())) return {};
  std::optional<Diagram> whole = partial ? partial->expand(network(), std::min(thresholds.expanded_arcs, most), stop)
                                         : Diagram::compile(network(), most, stop);
  if (!whole && !partial) return {};
  Compiled compiled{nullptr, nullptr,
                    resources_->memory.take(whole ? whole->bytes() : partial->bytes(), "a decision diagram")};
  if (whole) compiled.diagram = std::make_shared<const Diagram>(std::move(*whole));
  if (!whole) compiled.resources = std::make_shared<const ResourceDiagram>(std::move(*partial));
  return compiled;
}

void PricedComponent::use(const Compiled& compiled) {
  static_cast<Compiled&>(whole_) = compiled;
  if (compiled.lease)
    set_open(whole_, compiled.diagram ? compiled.diagram->support() : compiled.resources->support(network()));
  std::tie(compiled_, support_) = std::tie(compiled, whole_.open);
  leave_branch(false);
}

void PricedComponent::reopen(MvaTable& table) {
  table_ = &table;
  core_ = {};
  if (answered_in_core_ || whole_.diagram != compiled_.diagram) answered_literals_.clear();
  static_cast<Compiled&>(whole_) = compiled_;
  if (whole_.open != support_) set_open(whole_, support_);
  leave_branch(false);
}

bool PricedComponent::allows(const LocalSolution& solution) const {
  return std::ranges::all_of(solution.literals, [&](int literal) { return allows(literal); });
}

void PricedComponent::leave_branch(bool in_core) {
  in_core_ = in_core && core_.diagram;
  allowed_ = space().open;
  fixed_ = nullptr;
}

void PricedComponent::fix(const Solution& solution) {
  if (!solution || !std::ranges::all_of(solution->literals, [&](int literal) { return whole_.open[literal] != 0; }))
    return;
  std::ranges::fill(allowed_, 0);
  for (const int literal : solution->literals) allowed_[literal] = 1;
  fixed_ = solution;
}

void PricedComponent::set_open(Space& space, std::vector<char> open) const {
  space.free_nodes.clear();
  const std::vector<int>& first = network().first_literal;
  for (int node = 0; node + 1 < count(first); ++node) {
    if (std::count(open.begin() + first[node], open.begin() + first[node + 1], 1) > 1) space.free_nodes.push_back(node);
  }
  space.open = std::move(open);
}

void PricedComponent::close_beyond(std::span<const Cost> prices, int shift, Cost slack, bool as_core) {
  leave_branch(false);
  if (as_core) core_ = {};
  if (is_excluded(slack)) return;
  const std::span<const Cost> weights = weights_at(prices, shift);
  std::optional<Diagram> within;
  if (whole_.diagram) within = whole_.diagram->within(weights, shift, slack);
  if (whole_.resources)
    within = whole_.resources->within(weights, shift, slack, thresholds.expanded_arcs / (as_core ? 5 : 2), as_core,
                                      resource_memory_, resources_->stop);
  // The larger one serves as well, and may be shared with other agents.
  if (!within || within->bytes() > resources_->memory.available() / 2) return;
  work_ += (whole_.diagram ? 4.0 * whole_.diagram->arcs() : 0) + 30.0 * within->arcs() + 10.0 * count(allowed_);
  Space& space = as_core ? core_ : whole_;
  space.lease = resources_->memory.take(within->bytes(), "a decision diagram");
  set_open(space, within->support());
  space.diagram = std::make_shared<const Diagram>(std::move(*within));
  space.resources = nullptr;
  answered_literals_.clear();
  leave_branch(false);
}

template <class Visit>
int PricedComponent::visit_ranges(int node, std::size_t equations, Visit&& visit) const {
  struct Tally {
    Range range;
    int literals = 0;
  };
  thread_local std::vector<Tally> tallies;
  thread_local std::vector<int> touched;
  if (tallies.size() < equations) tallies.resize(equations);
  touched.clear();
  int allowed = 0;
  for (int literal = network().first_literal[node]; literal < network().first_literal[node + 1]; ++literal) {
    if (!allows(literal)) continue;
    ++allowed;
    for (const auto& [equation, amount] : part_.subtotals[literal]) {
      auto& [range, literals] = tallies[equation];
      if (literals++ == 0) touched.push_back(equation), range = {amount, amount};
      range = {std::min(range.least, amount), std::max(range.most, amount)};
    }
  }
  for (const int equation : touched) {
    const auto [range, literals] = std::exchange(tallies[equation], {});
    visit(equation, Range{literals < allowed ? 0 : range.least, range.most});
  }
  return allowed;
}

bool PricedComponent::add_ranges(std::span<Range> ranges) const {
  const auto add_range = [&](int equation, Range range) {
    ranges[equation].least += range.least;
    ranges[equation].most += range.most;
  };
  for (int node = 0; node < count(network().nodes); ++node) {
    if (visit_ranges(node, ranges.size(), add_range) == 0) return false;
  }
  return true;
}

bool PricedComponent::narrow(std::span<const Range> room) {
  bool any = false;
  for (const int node : fixed_ ? std::span<const int>() : free_nodes()) {
    visit_ranges(node, room.size(), [&](int equation, Range range) {
      const Range within{range.most - room[equation].least, range.least + room[equation].most};
      if (within.least <= range.least && within.most >= range.most) return;
      for (int literal = network().first_literal[node]; literal < network().first_literal[node + 1]; ++literal) {
        Cost amount = 0;
        for (const Subtotal& subtotal : part_.subtotals[literal])
          amount += subtotal.equation == equation ? subtotal.amount : 0;
        if (allows(literal) && (amount < within.least || amount > within.most)) forbid(literal), any = true;
      }
    });
  }
  return any;
}

std::span<const Cost> PricedComponent::weights_at(std::span<const Cost> prices, int shift) const {
  thread_local std::vector<Cost> weights;
  const std::vector<Cost>& costs = network().costs;
  weights.assign(costs.size(), kExcluded);
  for (int literal = 0; literal < count(costs); ++literal) {
    if (!allows(literal)) continue;
    Cost weight = scaled(costs[literal], shift);
    for (const auto& [equation, amount] : part_.subtotals[literal]) weight += prices[equation] * amount;
    weights[literal] = weight;
  }
  return weights;
}

const PricedComponent::Answer& PricedComponent::best_at(std::span<const Cost> prices, int shift, double widest) {
  const auto price_of = [&](int equation) { return prices[equation]; };
  if ((widest <= answered_width_ || answer_.bound == answer_.weight) && shift == answered_shift_ &&
      in_core_ == answered_in_core_ && allowed_ == answered_literals_ &&
      std::ranges::equal(equations_, answered_prices_, {}, price_of))
    return answer_;
  const std::span<const Cost> weights = weights_at(prices, shift);
  const Solution earlier = answer_.solution;
  const Cost weight = fixed_ ? network().weigh(*fixed_, weights, shift) : 0;
  answer_ = fixed_ ? Answer{fixed_, weight, weight} : best_for(weights, shift, widest);
  if (earlier && answer_.bound < answer_.weight) {
    const Cost again = network().weigh(*earlier, weights, shift);
    if (again < answer_.weight) answer_ = {earlier, again, answer_.bound};
  }
  answered_prices_.resize(equations_.size());
  std::ranges::transform(equations_, answered_prices_.begin(), price_of);
  answered_literals_ = allowed_;
  answered_shift_ = shift;
  answered_width_ = widest;
  answered_in_core_ = in_core_;
  return answer_;
}

std::optional<ResourceDiagram::Found> PricedComponent::shortest_path(std::span<const Cost> weights, int shift,
                                                                     double widest, LocalSolution& solution) {
  thread_local LocalSolution path;
  std::optional<ResourceDiagram::Found> found;
  if (space().diagram) {
    work_ += 200 + 1.5 * space().diagram->arcs() + 6.0 * count(weights);
    const Cost weight = space().diagram->shortest_path(weights, shift, path);
    found = {weight, weight};
  } else if (space().resources) {
    found = space().resources->shortest_path(weights, shift, widest, resource_memory_, path, resources_->stop);
  }
  if (!found || is_excluded(found->weight)) return found;
  solution = {std::vector<int>(path.literals.size()), path.cost};
  for (const int literal : path.literals)
    solution.cost += network().costs[solution.literals[node_of_[literal]] = literal];
  return found;
}

std::optional<std::vector<Value>> PricedComponent::search(std::span<const Cost> weights, int shift) {
  constexpr double kWorkOfALiteral = 3e3;
  table_->count_priced_row(MvaTable::kByRowSolver);
  work_ += kWorkOfALiteral * count(weights);
  SolverSettings settings = table_->settings().solver;
  settings.sampling = false;
  return search_weighted(network(), weights, shift,
                         answer_.solution ? values_of(*answer_.solution) : std::vector<Value>(), settings,
                         table_->settings().key + ++searches_, *resources_);
}

PricedComponent::Answer PricedComponent::best_for(std::span<const Cost> weights, int shift, double widest) {
  const Diagram* diagram = space().diagram.get();
  Knapsack::Outcome packed;
  if (knapsack_ && (diagram == nullptr || diagram->arcs() > thresholds.knapsack_arcs * count(weights)))
    packed = knapsack_->solve(network(), weights, resources_->stop);
  work_ += packed.work;
  LocalSolution solution;
  Cost weight = kExcluded;
  Cost bound = kExcluded;
  if (packed.applies) {
    table_->count_priced_row(MvaTable::kByKnapsack);
    if (!packed.values.empty())
      weight = network().weigh(solution = network().evaluate(std::move(packed.values)), weights, shift);
  } else if (const auto shortest = shortest_path(weights, shift, widest, solution)) {
    table_->count_priced_row(MvaTable::kByDiagram);
    weight = shortest->weight;
    bound = shortest->bound;
  } else {
    // This thread may price other components while it waits for the search's threads.
    const std::vector<Cost> own(weights.begin(), weights.end());
    if (auto values = search(own, shift))
      weight = network().weigh(solution = network().evaluate(std::move(*values)), own, shift);
  }
  if (is_excluded(weight)) return {};
  const Solution& last = answer_.solution;
  return {
      last && last->literals == solution.literals ? last : std::make_shared<const LocalSolution>(std::move(solution)),
      weight, std::min(bound, weight)};
}

std::vector<Value> PricedComponent::values_of(const LocalSolution& solution) const {
  std::vector<Value> values;
  for (int v = 0; v < network().variables; ++v) values.push_back(solution.literals[v] - network().first_literal[v]);
  return values;
}

PricedComponent::Solution PricedComponent::solution_in(std::span<const Value> values) const {
  std::vector<Value> own;
  for (const int place : part_.own) own.push_back(place < 0 ? 0 : values[place]);
  LocalSolution solution = network().evaluate(std::move(own));
  return solution.cost < kForbidden ? std::make_shared<const LocalSolution>(std::move(solution)) : nullptr;
}

void PricedComponent::write(const LocalSolution& solution, std::span<Value> values) const {
  for (int v = 0; v < network().variables; ++v) {
    if (part_.own[v] >= 0) values[part_.own[v]] = solution.literals[v] - network().first_literal[v];
  }
}

void PricedComponent::supply(const LocalSolution& solution, std::span<Cost> sums, Cost times) const {
  for (const int literal : solution.literals) {
    for (const auto& [equation, amount] : part_.subtotals[literal]) sums[equation] += times * amount;
  }
}

}  // namespace mva::core
