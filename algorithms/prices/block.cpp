#include "algorithms/prices/block.hpp"

#include <bit>
#include <cmath>

#include "algorithms/common/block_sums.hpp"
#include "base/random.hpp"

namespace mva::core::prices {
namespace {

constexpr double kPricingWorthThreads = 1e5;

/// The classes of networks that are alike, which share a diagram.
std::vector<std::vector<int>> group_alike(const std::vector<PricedComponent>& components,
                                          const std::vector<char>& done) {
  std::vector<std::vector<int>> classes;
  std::unordered_multimap<std::uint64_t, int> by_hash;
  for (int at = 0; at < count(components); ++at) {
    if (done[at] != 0 || !components[at].wants_diagram()) continue;
    const PrivateNetwork& network = components[at].network();
    const std::uint64_t hash = network.hash_of_likeness();
    const auto [first, end] = by_hash.equal_range(hash);
    const auto like = std::find_if(
        first, end, [&](const auto& entry) { return components[classes[entry.second][0]].network().is_like(network); });
    const int index = like != end ? like->second : by_hash.emplace(hash, count(classes))->second;
    if (index == count(classes)) classes.emplace_back();
    classes[index].push_back(at);
  }
  return classes;
}

}  // namespace

Block::Block(const SweepPlan& layout, const AgentSetup& setup)
    : self_(setup.subproblem.agent),
      block_(*setup.block),
      resources_(setup.resources),
      masks_(setup.masks),
      shares_(shares_of(block_)) {
  for (const AgentBlock::Member& member : block_.members) {
    separated_.push_back(count(revisions_));
    revisions_.push_back(member.part->revision);
  }
  revisions_.push_back(block_.members[0].part->shared_revision);
  if (const auto earlier = setup.memory.take_earlier<Block>()) take_columns_of(*earlier), take_components_of(*earlier);
  if (setup.skeleton.sums != SumForm::none) return;
  for (const AgentBlock::Member& member : block_.members) {
    const Subproblem& own = member.part->subproblem;
    made_shares_.push_back(share_of_tables(own, setup.skeleton, layout.scopes_of[own.agent]));
  }
  for (std::size_t member = 0; member < shares_.size(); ++member) shares_[member] = &made_shares_[member];
}

SurveyReply Block::answer(const Survey& /*command*/) {
  SurveyReply reply;
  for (const SumShare* share : shares_) count_movers(*share, reply.movers);
  return reply;
}

SeparateReply Block::answer(const Separate& command) {
  if (!separation_) {
    std::vector<const SumShare*> shares;
    for (const int member : separated_) shares.push_back(shares_[member]);
    separation_.emplace(shares, command.movers, resources_.stop);
    for (PrivateComponent& component : separation_->components) component.member = separated_[component.member];
    if (kept_couplings_) separation_->renumber(*std::exchange(kept_couplings_, {}));
  }
  return {separation_->couplings, {{self_, masks_ != nullptr ? 1 : count(separation_->components) + count(kept_)}}};
}

bool Block::admits(const Compile& command) const {
  if (!separation_ || !are_whole(command.outline, true) || !command.first_components.contains(self_)) return false;
  const int first = command.first_components.at(self_);
  const bool is_as_before = !extent_ || (extent_->equations == command.outline.equations() &&
                                         extent_->couplings == count(command.outline.all));
  const auto is_in_outline = [&](const Coupling& own) {
    const auto found = std::ranges::lower_bound(command.outline.all, own.key, {}, &Coupling::key);
    return found != command.outline.all.end() && found->key == own.key && found->sizes == own.sizes;
  };
  return first >= 0 && first < command.components && command.aggregates > 0 &&
         command.aggregates <= command.components && (masks_ == nullptr || command.aggregates == 1) && is_as_before &&
         std::ranges::all_of(separation_->couplings.all, is_in_outline);
}

Masking Block::masking(bool with_columns) const {
  std::vector<ColumnId> ids;
  for (auto column = columns_.begin(); with_columns && column != columns_.end(); ++column) ids.push_back(column->first);
  return {*masks_, extent().equations, std::move(ids)};
}

CompileReply Block::answer(const Compile& command) {
  separation_->renumber(command.outline);
  extent_ = {command.outline.equations(), count(command.outline.all), command.aggregates};
  const auto enlist = [&](PricedComponent component, bool is_compiled) {
    const int at = count(components_);
    const std::int64_t place = masks_ != nullptr ? 0 : std::int64_t{command.first_components.at(self_)} + at;
    aggregates_.try_emplace(static_cast<int>(place * command.aggregates / command.components), at, at)
        .first->second.second++;
    components_.push_back(std::move(component));
    compiled_.push_back(is_compiled ? 1 : 0);
  };
  components_.reserve(separation_->components.size() + kept_.size());
  auto kept = kept_.begin();
  for (PrivateComponent& part : std::exchange(separation_->components, {})) {
    for (; kept != kept_.end() && kept->part().member < part.member; ++kept) enlist(std::move(*kept), true);
    MvaTable& table = *block_.members[part.member].table;
    enlist({std::move(part), table, resources_}, false);
  }
  for (; kept != kept_.end(); ++kept) enlist(std::move(*kept), true);
  kept_.clear();
  best_.resize(components_.size());
  offer_.resize(components_.size());
  compile_diagrams();

  CompileReply reply{0, 0, 0, std::vector<Cost>(separation_->couplings.equations()), true};
  const auto note_spread = [&](Cost spread) {
    if (spread > 0)
      reply.log_spreads += static_cast<double>(std::bit_width(static_cast<std::uint64_t>(spread))), ++reply.spreads;
  };
  for (const PricedComponent& component : components_) {
    const PrivateNetwork& network = component.network();
    reply.ceiling += std::exp2(std::bit_width(static_cast<std::uint64_t>(network.ceiling())));
    for (const int node : component.free_nodes()) {
      Range costs{kForbidden, 0};
      for (int literal = network.first_literal[node]; literal < network.first_literal[node + 1]; ++literal) {
        if (component.is_open(literal))
          costs = {std::min(costs.least, network.costs[literal]), std::max(costs.most, network.costs[literal])};
      }
      note_spread(costs.most - costs.least);
    }
    for (const PrivateNetwork::Factor& factor : network.factors)
      note_spread(factor.total < 0 ? factor.table->ceiling() : 0);
    for (const auto& [equation, amount] : component.part().subtotals.items)
      reply.units[equation] = std::max(reply.units[equation], amount);
    reply.exact = reply.exact && component.is_exact();
  }
  return reply;
}

void Block::compile_diagrams() {
  const std::vector<std::vector<int>> classes = group_alike(components_, compiled_);
  std::unordered_map<std::uint64_t, const PricedComponent*> retired;
  for (const PricedComponent& component : retired_) retired.emplace(component.network().hash_of_likeness(), &component);
  resources_.threads.for_each(classes.size(), true, [&](std::size_t at) {
    const PricedComponent& first = components_[classes[at][0]];
    const auto like = retired.empty() ? retired.end() : retired.find(first.network().hash_of_likeness());
    const bool is_known = like != retired.end() && like->second->network().is_like(first.network());
    const PricedComponent::Compiled compiled = is_known ? like->second->compiled() : first.compile();
    for (const int component : classes[at]) {
      components_[component].use(compiled);
      compiled_[component] = 1;
    }
  });
  std::ranges::fill(compiled_, 1);
  retired_.clear();
}

void Block::for_each_component(const std::function<void(int)>& work) {
  const int chunks = std::min(count(components_), 16 * resources_.threads.count());
  resources_.threads.for_each(chunks, last_work_ == 0 || last_work_ > kPricingWorthThreads, [&](std::size_t chunk) {
    for (std::size_t at = chunk * components_.size() / chunks; at < (chunk + 1) * components_.size() / chunks; ++at) {
      resources_.stop.check();
      work(static_cast<int>(at));
    }
  });
}

double Block::take_work() {
  double work = 0;
  for (const PricedComponent& component : components_) work += component.work();
  std::int64_t rows = 0;
  for (const AgentBlock::Member& member : block_.members) rows += member.table->priced_rows();
  block_.members[0].table->settings().count_rows(rows - std::exchange(reported_rows_, rows));
  return work - std::exchange(reported_work_, work);
}

PricesReply Block::answer(const Prices& command) {
  for (const ColumnId& id : command.dropped) columns_.erase(id);
  if (command.earlier >= 0) return recall(command);
  std::vector<Cost> weights(components_.size());
  std::vector<Cost> doubts(components_.size());
  if (masks_ != nullptr) columns_[{command.round, 0}];  // all blocks must hold the same, also one without a solution
  for_each_component([&](int at) {
    const auto& [solution, weight, bound] = components_[at].best_at(command.prices, command.shift, command.widest);
    doubts[at] = weight - bound;
    offer_[at] = solution;
    weights[at] = weight;
  });
  PricesReply reply{{}, 0, 0, last_work_ = take_work() + 1};
  if (std::ranges::any_of(weights, is_excluded)) return reply.weight = kExcluded, reply;
  for (std::size_t at = 0; at < components_.size(); ++at) {
    reply.weight += weights[at];
    reply.doubt = std::min(reply.doubt + doubts[at], kMostDoubt);
  }
  add_columns(command.round, offer_, reply);
  return reply;
}

void Block::add_columns(int round, std::span<const Solution> rows, PricesReply& reply) {
  std::vector<Cost> sums(separation_->couplings.equations());
  for (const auto& [aggregate, members] : aggregates_) {
    Column& column = reply.columns.emplace_back(Column{aggregate, 0, {}});
    for (int at = members.first; at < members.second; ++at) {
      column.cost += rows[at]->cost;
      components_[at].supply(*rows[at], sums);
    }
    for (int at = members.first; at < members.second; ++at) {
      for (const int equation : components_[at].equations()) {
        if (sums[equation] != 0) column.subtotals.push_back({equation, std::exchange(sums[equation], 0)});
      }
    }
    std::ranges::sort(column.subtotals, {}, &Subtotal::equation);
    columns_[{round, aggregate}].assign(rows.begin() + members.first, rows.begin() + members.second);
  }
}

void Block::take_over_best() {
  if (earlier_.empty()) return;
  const std::vector<int> firsts = firsts_of(block_);
  for (std::size_t at = 0; at < components_.size(); ++at)
    best_[at] = components_[at].solution_in(std::span(earlier_).subspan(firsts[components_[at].part().member]));
  earlier_.clear();
}

void Block::enter(const Restrict& command) {
  take_over_best();
  const auto& [key, share] = command.neighbourhood;
  for (std::size_t at = 0; at < components_.size(); ++at) {
    PricedComponent& component = components_[at];
    component.leave_branch(key != 0);
    if (share < 1 && Random(mix(key, block_.members[component.part().member].key)).unit() >= share)
      component.fix(best_[at]);
  }
  for (const ColumnId& id : command.fixed) {
    const auto column = columns_.find(id);
    for (int at = 0; column != columns_.end() && at < count(column->second); ++at)
      components_[aggregates_.at(id.aggregate).first + at].fix(column->second[at]);
  }
  for (const auto& [block, proposal, upper] : command.decisions) {
    if (block != self_) continue;
    const auto [component, node, first_upper] = proposals_.at(proposal);
    const std::vector<int>& first = components_[component].network().first_literal;
    for (int literal = first[node]; literal < first[node + 1]; ++literal) {
      if ((literal >= first_upper) != upper) components_[component].forbid(literal);
    }
  }
}

RestrictReply Block::answer(const Restrict& command) {
  if (command.room.empty()) enter(command);
  RestrictReply reply{false, false, std::vector<Range>(separation_->couplings.equations()), {}};
  for (PricedComponent& component : components_) {
    resources_.stop.check();
    if (!command.room.empty() && component.narrow(command.room)) reply.narrowed = true;
    if (command.for_good) component.close_forbidden();
    reply.empty = reply.empty || !component.add_ranges(reply.ranges);
    reply.work += 10.0 * count(component.network().costs);
  }
  // Outside the root, a column with a literal that has been closed since does no harm.
  std::vector<char> matters;
  for (const PricedComponent& component : components_)
    matters.push_back(command.for_good || component.is_in_branch() ? 1 : 0);
  for (const auto& [id, solutions] : columns_) {
    int at = aggregates_.at(id.aggregate).first - 1;
    const auto is_allowed = [&](const Solution& solution) {
      return matters[++at] == 0 || components_[at].allows(*solution);
    };
    if (!std::ranges::all_of(solutions, is_allowed)) reply.excluded.push_back(id);
  }
  return reply;
}

void Block::add_offer(Offer& offer) const {
  offer.supply.resize(separation_->couplings.equations());
  for (std::size_t at = 0; at < components_.size(); ++at) {
    offer.cost = add(offer.cost, offer_[at] ? offer_[at]->cost : kForbidden);
    if (offer_[at]) components_[at].supply(*offer_[at], offer.supply);
  }
}

/// It prefers a node that the mix divides evenly, between values that supply much of what is dear. Where the mix is
/// whole, only rounding keeps the bound from its cost, and any node will do.
void Block::consider_branches(int component, std::span<const double> shares, std::span<const double> prices,
                              MixReply& reply, Branch& branch) const {
  const PricedComponent& own = components_[component];
  const std::vector<int>& first = own.network().first_literal;
  const Lists<Subtotal>& subtotals = own.part().subtotals;
  for (const int node : own.free_nodes()) {
    double stake = subtotals.start(first[node]) < subtotals.ends[first[node + 1] - 1] ? 1e-3 : 1e-12;
    for (int literal = first[node]; literal < first[node + 1]; ++literal) {
      double worth = 0;
      for (const auto& [equation, amount] : shares[literal] > 0 ? subtotals[literal] : std::span<const Subtotal>())
        worth += std::abs(prices[equation]) * static_cast<double>(amount);
      stake = std::max(stake, worth);
    }
    double below = -1;
    for (int literal = first[node]; literal < first[node + 1]; ++literal) {
      if (!own.allows(literal)) continue;
      const double evenness = std::min(below, 1 - below);
      const double score = below < 0 ? -1 : evenness > 1e-6 ? stake * evenness : 1e-9 * std::min(stake, 1e-3);
      if (score > reply.score) {
        reply.score = score;
        reply.branch.upper = below <= 0.5;
        branch = {component, node, literal};
      }
      below = std::max(below, 0.0) + shares[literal];
    }
  }
}

MixReply Block::answer(const Mix& command) {
  MixReply reply{{}, -1, {self_, command.proposal}};
  std::map<int, std::vector<std::pair<double, const std::vector<Solution>*>>> mixes;
  for (const auto& [id, share] : command.shares) {
    if (aggregates_.contains(id.aggregate)) mixes[id.aggregate].emplace_back(share, &columns_.at(id));
  }
  std::vector<double> shares;
  Branch branch;
  for (const auto& [aggregate, members] : aggregates_) {
    for (int at = members.first; at < members.second; ++at) {
      shares.assign(components_[at].network().costs.size(), 0);
      double most = 0;
      offer_[at] = nullptr;
      for (const auto& [share, solutions] : mixes[aggregate]) {
        const Solution& solution = solutions->at(at - members.first);
        for (const int literal : solution->literals) shares[literal] += share;
        if (share > most) most = share, offer_[at] = solution;
      }
      consider_branches(at, shares, command.prices, reply, branch);
    }
  }
  if (reply.score >= 0) proposals_[command.proposal] = branch;
  add_offer(reply.offer);
  return reply;
}

CloseReply Block::answer(const Close& command) {
  for_each_component(
      [&](int at) { components_[at].close_beyond(command.prices, command.shift, command.slack, command.as_core); });
  return {take_work()};
}

Sweep Block::answer(Sweep token) {
  if (!responses_) responses_.emplace(separation_->couplings, components_);
  for (PricedComponent& component : components_) component.leave_branch(true);
  // Under masks, nobody else must know who has moved.
  const std::uint64_t key = masks_ != nullptr ? masks_->secret() : mix(token.key, block_.members[0].key);
  const bool responds = token.restarts || token.chance == 0 || Random(mix(key, 1)).unit() < token.chance;
  if (token.chance > 0) responses_->begin_turn(token.undoes);
  offer_ = responds ? responses_->sweep(token, key, resources_.stop) : responses_->solutions();
  add_offer(token.offer);
  token.work += 2 * take_work();
  return token;
}

std::vector<Value> Block::keep() {
  best_ = offer_;
  earlier_.clear();
  const std::vector<int> firsts = firsts_of(block_);
  std::vector<Value> values(firsts.back(), kNoValue);
  for (std::size_t at = 0; at < components_.size(); ++at)
    components_[at].write(*best_[at], std::span(values).subspan(firsts[components_[at].part().member]));
  return values;
}

}  // namespace mva::core::prices
