// Agrees on the ranges of the totals, the scale of costs and the form of the views, and grafts.
#include "runtime/parties/joining.hpp"

#include <bit>
#include <cmath>

#include <fmt/core.h>
#include "base/random.hpp"
#include "base/text.hpp"
#include "formats/as_written.hpp"
#include "local_solvers/choice.hpp"
#include "model/normalise.hpp"
#include "runtime/planning/party_views.hpp"
#include "tls/secrets.hpp"

namespace mva::core {
namespace {

constexpr double kRoomOfAll = 2e18;  // for the sizes of all costs; the pads may take as much again

/// Costs travel without their offset, so the offset would give away a party's least costs. A secret constant, as large
/// as its costs can differ, goes from the one to the other.
void pad(Problem& costs, Cost room) {
  constexpr Cost kLeastRange = 1024;
  const Cost range = std::min(std::max(costs.dearest_total(), kLeastRange), room);
  const Cost amount = 1 + static_cast<Cost>(tls::secret_number() % static_cast<std::uint64_t>(range));
  costs.functions.push_back({"", CostTable{{}, {}, {amount}}, -amount});
  costs.scale.offset -= amount;
}

/// Collective. Gives both problems one scale, and the agreed one the offset of all.
void agree_on_scale(Problem& agreed, Problem& costs, Exchange& exchange) {
  const int decimals = std::max(exchange.greatest(std::array{costs.scale.decimals}, kMostDecimals)[0],
                                std::max(agreed.scale.decimals, costs.scale.decimals));
  const double room = kRoomOfAll / (exchange.parties() + 1);
  for (Problem* problem : {&agreed, &costs}) {
    raise_decimals(*problem, decimals);
    if (std::abs(static_cast<double>(problem->scale.offset)) + static_cast<double>(problem->dearest_total()) > room) {
      throw InputError(
          fmt::format("with the {} decimal places that the parties need, each one's costs must stay below "
                      "{:.2g}; write infinity for what is forbidden",
                      decimals, room / std::pow(10.0, decimals)));
    }
  }
  pad(costs, static_cast<Cost>(room));
  // In units of the last decimal place: how far rounding may have moved a total.
  const auto doubt = [](const Problem& problem) {
    return problem.scale.unsure > 0 ? power_of_ten(problem.scale.unsure) : 0;
  };
  const auto word = [](std::int64_t number) { return static_cast<std::uint64_t>(number); };
  const std::vector<std::uint64_t> sums =
      exchange.sum({word(costs.scale.offset), word(doubt(costs)), word(costs.restricted ? 1 : 0)});
  const auto offset = static_cast<Cost>(sums[0]);
  wire::expect(offset >= -kForbidden && offset <= kForbidden);
  agreed.scale.offset += offset;
  const double unsure = static_cast<double>(sums[1]) + static_cast<double>(doubt(agreed));
  while (agreed.scale.unsure < decimals && std::pow(10.0, agreed.scale.unsure) < unsure) ++agreed.scale.unsure;
  agreed.restricted = agreed.restricted || sums[2] != 0;
  apply_upper_bound(agreed);
}

/// Collective. Under masks, every party seems to add to every total.
std::vector<Outline> publish_outlines(const Party& party, const Problem& costs, const Contributions& contributions,
                                      bool with_sizes, Exchange& exchange) {
  Outline own{foreign_reads(party, costs), {}};
  for (int total = 0; total < count(contributions.ranges); ++total) {
    const auto bits = static_cast<int>(std::bit_width(static_cast<std::uint64_t>(contributions.most(total))));
    own.bits.push_back(party.agreement->masks_totals ? 1 : with_sizes ? bits : std::min(bits, 1));
  }
  std::vector<Outline> outlines;
  for (const std::vector<int>& numbers : exchange.publish(own.encode()))
    outlines.push_back(Outline::decode(numbers, *party.agreement));
  return outlines;
}

/// Copies and digits are no variables of the author's.
void hide_stand_ins(Decomposed& decomposed, const SharedProblem& shared) {
  for (Part& part : decomposed.parts) {
    for (int v = 0; v < count(part.variables); ++v) {
      if (part.positions[v] < shared.first_copy) continue;
      part.variables[v].auxiliary_of = 0;
      if (v < part.subproblem.interface_count)
        decomposed.skeleton.variables[part.subproblem.public_ids[v]].auxiliary_of = 0;
    }
  }
}

Decoder::Entry shown_of(const Part& part, const SharedProblem& shared) {
  int shown = part.subproblem.interface_count;
  while (shown < count(part.positions) && part.positions[shown] < shared.first_copy) ++shown;
  return {{part.variables.begin(), part.variables.begin() + shown},
          {part.positions.begin(), part.positions.begin() + shown}};
}

std::vector<SumShare::Shown> declared_totals(const Decomposed& decomposed, const Sums& sums) {
  std::vector<SumShare::Shown> totals;
  for (const Part& part : decomposed.parts) {
    for (SumShare::Shown shown : part.sums.shown) {
      if (!sums.totals[shown.id - sums.first].declared) continue;
      shown.id += kFirstSharedId;
      totals.push_back(std::move(shown));
    }
  }
  return totals;
}

/// All parties must have made the same, though a `source` file is not in the agreement's digest.
void compare_shared(const Skeleton& skeleton, const TableView& view, Exchange& exchange) {
  std::uint64_t digest = mix(stable_hash(wire::encode(skeleton)), 0);
  for (const Function& function : view.tables().functions)
    digest = mix(digest, stable_hash(wire::encode(function.table())));
  for (const Sums::Reader& function : view.sums.functions)
    digest = mix(digest, stable_hash(wire::encode(function.table)));
  for (const Total& total : view.sums.totals) digest = mix(digest, stable_hash(wire::encode(total)));
  const std::vector<int> own{static_cast<int>(digest), static_cast<int>(digest >> 32)};
  if (std::ranges::count(exchange.publish(own), own) < exchange.parties())
    throw CommonError("the parties read the agreement differently; compare the files that it names as 'source'");
}

}  // namespace

bool PartyInputs::are_shown(int agent, std::span<const Value> values) const {
  return agent >= 0 && agent < count(shown) &&
         std::ranges::equal(values, shown[agent].variables, [](Value value, const Variable& variable) {
           return value >= (variable.is_auxiliary() ? kNoValue : 0) && value < variable.size();
         });
}

Inputs join_parties(const Party& party, PartyExchange& exchange, const Options& options, double memory,
                    const Warn& warn, const Stop& failed) {
  const Agreement& agreement = *party.agreement;
  const Contributions contributions(party.amounts, agreement.totals, exchange);
  Problem agreed = agreement.read(contributions.ranges, warn, failed, {memory});
  const auto costs = std::make_shared<Problem>(party.read_costs(contributions.ranges, warn, failed));
  agree_on_scale(agreed, *costs, exchange);
  const std::vector<Outline> outlines =
      publish_outlines(party, *costs, contributions, may_lower_sums(options), exchange);
  const SharedProblem shared(std::move(agreed), contributions.ranges, outlines);
  costs->agents = {party.name()};
  for (Variable& variable : costs->variables) variable.owner = AgentId(0);

  Problem spelled;
  const auto spell = [&]() -> const Problem& {
    return spelled = spell_contributions(contributions, shared, party.self);
  };
  const PartyViews views = party_views({shared.problem, *costs, spell}, options, exchange, failed);
  Decomposed decomposed = decompose(views.shared, failed);
  Skeleton& skeleton = decomposed.skeleton;
  std::tie(skeleton.sums, skeleton.rules) = std::pair(views.sums, views.rules);
  Inputs inputs;
  for (int agent = 0; agent < exchange.parties(); ++agent) inputs.rank_of.push_back(agent);
  if (agreement.masks_totals) skeleton.joined_by_sums = {{inputs.rank_of.begin(), inputs.rank_of.end()}};
  connect_groups(skeleton);
  hide_stand_ins(decomposed, shared);
  compare_shared(skeleton, views.shared, exchange);

  const Options own = options.for_agent(party.name());
  PartyInputs known{&exchange, agreement.masks_totals, !exchange.any(!is_exact(own.local_solver, own.own_solver()))};
  for (const Part& part : decomposed.parts) known.shown.push_back(shown_of(part, shared));
  known.totals = declared_totals(decomposed, views.shared.sums);
  auto [part, places] = graft(std::move(decomposed.parts[party.self]), shared, contributions, views);
  known.check_formulas = [costs, amounts = contributions.written, own_places = std::move(places)](auto values) {
    std::vector<Value> all;
    for (const int place : own_places) all.push_back(place < 0 ? 0 : values[place]);
    check_formulas(*costs, all);
    check_formulas(*amounts, all);
  };
  inputs.skeleton = std::move(skeleton);
  inputs.parts.push_back(std::move(part));
  inputs.decoder = std::make_shared<Decoder>(known.shown);
  inputs.party = std::make_shared<const PartyInputs>(std::move(known));
  return inputs;
}

}  // namespace mva::core
