#include "algorithms/common/sweeps/population.hpp"

#include <algorithm>
#include <cstring>

#include "base/random.hpp"
#include "base/thresholds.hpp"

namespace mva::core {
namespace {

using moves::kLanes;
using moves::Quad;

}  // namespace

Population::Population(const SweepPlan& sweep_plan, const AgentSetup& setup)
    : model(BlockModel::of(sweep_plan, setup)),
      resources_(setup.resources),
      network_(model.network),
      rows_(network_, 1, resources_),
      sweeper_(network_, rows_),
      penalties_(network_, rows_),
      value_bytes_(sweep_plan.value_bytes) {
  ranges = moves::CostRanges::of(network_);
  const auto representative_for = [&](InterfaceId id) {
    return sweep_plan.representative_of[setup.skeleton.owner(id)];
  };
  const auto step_of = [&](InterfaceId id) {
    return sweep_plan.has_equivalents(id) ? sweep_plan.class_step[id] + 1
                                          : sweep_plan.step_of[setup.skeleton.owner(id)];
  };
  for (int variable = 0; variable < model.interface_count; ++variable)
    slot_of_.push_back(sweep_plan.has_equivalents(model.ids[variable]) ? add_slot(variable) : -1);
  for (int variable = 0; variable < model.interface_count; ++variable, summed_.close()) {
    const InterfaceId id = model.ids[variable];
    for (const AgentId reader : sweep_plan.readers[id]) schedule_.send(step_of(id), reader, id, variable);
    if (!sweep_plan.has_equivalents(id)) continue;
    if (const int drawn = network_.stands_for[variable]; drawn >= network_.own_count())
      schedule_.send(sweep_plan.class_step[id], representative_for(model.ids[drawn]), id, slot_of_[variable]);
    for (const InterfaceId copy : sweep_plan.copies[id]) {
      const bool here = representative_for(copy) == setup.subproblem.agent;
      summed_.items.push_back(here ? slot_of_[model.variable_for(copy)] : add_slot(variable));
      if (!here) schedule_.hear(sweep_plan.class_step[id], representative_for(copy), copy, summed_.items.back());
    }
  }
  for (int variable = network_.own_count(); variable < count(network_.sizes); ++variable)
    schedule_.hear(step_of(model.ids[variable]), representative_for(model.ids[variable]), model.ids[variable],
                   variable);
  schedule_.lay_out(sweep_plan, model);
}

int Population::add_slot(int variable) {
  slots_.push_back({slots_.empty() ? 0 : slots_.back().first + slots_.back().size,
                    kLanes * moves::quads_for(network_.sizes[variable])});
  return count(slots_) - 1;
}

void Population::begin_stage(int packs, std::span<const Value> members) {
  const std::size_t quads = slots_.empty() ? 0 : slots_.back().first + slots_.back().size;
  lease_.reset();
  lease_ = resources_.memory.take((packs + 2.0) * static_cast<double>((network_.sizes.size() + quads) * sizeof(Quad)),
                                  "the chains of local search");
  packs_.resize(packs, moves::Pack(network_.sizes.size() + 1));
  pack_states_.assign(packs, {{}, std::vector<Quad>(quads), {}});
  next_ = 0;
  model.load(members, packs_[0], 0);
  tell(kAllPacks);
}

std::vector<Value> Population::values(int chain) const {
  std::vector<Value> result(network_.sizes.size());
  for (std::size_t variable = 0; variable < result.size(); ++variable)
    result[variable] = packs_[chain / kLanes][variable][chain % kLanes];
  return result;
}

void Population::assign(int chain, std::span<const Value> values) {
  for (int variable = 0; variable < count(values); ++variable) value(chain, variable) = values[variable];
}

void Population::sample(const Epoch& epoch) {
  epoch_ = epoch;
  before_.assign(packs_[0].begin(), packs_[0].begin() + network_.own_count());
  for (PackState& pack_state : pack_states_) pack_state.cursor.begin(epoch.sweeps);
}

void Population::tell(int pack) {
  epoch_ = {};
  for (int p = 0; p < count(pack_states_); ++p) pack_states_[p].cursor.begin(pack == kAllPacks || pack == p ? 1 : 0);
}

void Population::receive(AgentId from, SweepMessage body) {
  const auto* values = std::get_if<ChainValues>(&body);
  const int pack = values != nullptr ? values->pack : std::get<ChainCosts>(body).pack;
  pack_states_.at(pack).cursor.receive(from, std::move(body));
}

bool Population::are_done() const {
  return std::all_of(pack_states_.begin(), pack_states_.end(),
                     [](const PackState& pack_state) { return pack_state.cursor.is_done(); });
}

bool Population::advance() {
  const auto go = [&](std::size_t p) {
    const int pack = static_cast<int>(p);
    return pack_states_[p].moved = pack_states_[p].cursor.advance(
               schedule_, [&](const SweepPhase& phase, int round) { work(pack, phase, round); },
               [&](const SweepPhase& phase, const Route& route, const SweepMessage& body) {
                 unwrap(pack, phase, route, body);
               });
  };
  const double uses = count(network_.uses.items) *
                      static_cast<double>(schedule_.is_solitary() ? epoch_.sweeps : std::min(epoch_.sweeps, 1));
  if (resources_.threads.count() > 1 && uses >= thresholds.chunk_uses) {
    resources_.threads.for_each(pack_states_.size(), true, go);
    return std::any_of(pack_states_.begin(), pack_states_.end(),
                       [](const PackState& pack_state) { return pack_state.moved; });
  }
  for (std::size_t tried = 0; tried < pack_states_.size(); ++tried) {
    if (go(std::exchange(next_, (next_ + 1) % pack_states_.size()))) return true;
  }
  return false;
}

std::vector<std::pair<AgentId, SweepMessage>> Population::take_outgoing() {
  std::vector<std::pair<AgentId, SweepMessage>> outgoing;
  for (PackState& pack_state : pack_states_) {
    std::move(pack_state.outgoing.begin(), pack_state.outgoing.end(), std::back_inserter(outgoing));
    pack_state.outgoing.clear();
  }
  return outgoing;
}

void Population::work(int pack, const SweepPhase& phase, int round) {
  constexpr int kBetweenLooks = 4096;
  if (epoch_.sweeps > 0) {
    const moves::Heat heat{epoch_.temperature(round), mix(mix(epoch_.salt, round), pack)};
    const auto move = [&](std::size_t stretch) {
      for (int first = phase.cuts[stretch]; first < phase.cuts[stretch + 1]; first += kBetweenLooks) {
        resources_.stop.check();
        sweeper_.sweep(packs_[pack], first, std::min(first + kBetweenLooks, phase.cuts[stretch + 1]), heat);
      }
    };
    if (phase.kind == SweepPhase::Kind::move) {
      phase.cuts.size() == 2 ? move(0) : resources_.threads.for_each(phase.cuts.size() - 1, true, move);
    } else {
      for (int variable = phase.cuts[0]; variable < phase.cuts[1]; ++variable) {
        phase.kind == SweepPhase::Kind::draw
            ? draw_class(pack, variable, heat)
            : sweeper_.add_up(packs_[pack], variable, &pack_states_[pack].sums[slots_[slot_of_[variable]].first]);
      }
    }
  }
  for (const Route& route : phase.routes)
    pack_states_[pack].outgoing.emplace_back(route.peer, wrap(pack, phase, route));
}

void Population::draw_class(int pack, int variable, moves::Heat heat) {
  const std::span<const int> slots = summed_[variable];
  if (slots.empty()) return;
  Quad* all = pack_states_[pack].sums.data();
  const Slot& total = slots_[slots[0]];
  for (const int slot : slots.subspan(1)) {
    for (int q = 0; q < total.size; ++q) all[total.first + q] += all[slots_[slot].first + q];
  }
  packs_[pack][variable] = sweeper_.draw(variable, all + total.first, heat);
}

SweepMessage Population::wrap(int pack, const SweepPhase& phase, const Route& route) const {
  if (phase.kind == SweepPhase::Kind::add_up) {
    ChainCosts message{pack, {}};
    for (const int slot : std::span(route.items).first(epoch_.sweeps > 0 ? route.items.size() : 0)) {
      const auto* first = reinterpret_cast<const float*>(&pack_states_[pack].sums[slots_[slot].first]);
      message.costs.insert(message.costs.end(), first, first + std::ptrdiff_t{4} * slots_[slot].size);
    }
    return message;
  }
  ChainValues message{pack, std::vector<std::uint8_t>(route.items.size() * kLanes * value_bytes_)};
  std::uint8_t* out = message.values.data();
  const moves::Lanes* values = packs_[pack].data();
#pragma GCC unroll 4
  for (int shift = 0; shift < 32; shift += 8) {
    if (shift == 8 * value_bytes_) break;
    for (const int variable : route.items) {
      const moves::Lanes own = values[variable];
      for (const Value value : own) *out++ = static_cast<std::uint8_t>(value >> shift);
    }
  }
  return message;
}

void Population::unwrap(int pack, const SweepPhase& phase, const Route& route, const SweepMessage& body) {
  if (phase.kind == SweepPhase::Kind::hear_sums) {
    std::span<const float> costs = std::get<ChainCosts>(body).costs;
    for (const int slot : std::span(route.items).first(epoch_.sweeps > 0 ? route.items.size() : 0)) {
      const std::size_t floats = std::size_t{4} * slots_[slot].size;
      if (costs.size() < floats) wire::damaged("it has too few costs");
      std::memcpy(&pack_states_[pack].sums[slots_[slot].first], costs.data(), floats * sizeof(float));
      costs = costs.subspan(floats);
    }
    return;
  }
  const std::vector<std::uint8_t>& bytes = std::get<ChainValues>(body).values;
  if (bytes.size() != route.items.size() * kLanes * value_bytes_) wire::damaged("it has the wrong number of values");
  const std::uint8_t* in = bytes.data();
  moves::Lanes* values = packs_[pack].data();
  for (const int variable : route.items) {
    values[variable] = {in[0], in[1], in[2], in[3]};
    in += kLanes;
  }
  for (int shift = 8; shift < 8 * value_bytes_; shift += 8) {
    for (const int variable : route.items) {
      for (int lane = 0; lane < kLanes; ++lane) values[variable][lane] |= in[lane] << shift;
      in += kLanes;
    }
  }
  for (const int variable : route.items) {
    for (const Value value : values[variable]) wire::expect(value >= 0 && value < network_.sizes[variable]);
  }
}

std::vector<Score> Population::price() const {
  std::vector<Score> totals(size());
  resources_.threads.for_each(
      packs_.size(), count(network_.uses.items) >= thresholds.chunk_uses, [&](std::size_t pack) {
        std::ranges::copy(rows_.price(packs_[pack]), totals.begin() + static_cast<std::ptrdiff_t>(pack * kLanes));
      });
  return totals;
}

std::int64_t Population::changed() const {
  std::int64_t changes = 0;
  for (std::size_t variable = 0; variable < before_.size(); ++variable) {
    for (int lane = 0; lane < kLanes; ++lane) changes += before_[variable][lane] != packs_[0][variable][lane] ? 1 : 0;
  }
  return changes;
}

}  // namespace mva::core
