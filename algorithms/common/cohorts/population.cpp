#include "algorithms/common/cohorts/population.hpp"

#include <algorithm>
#include <cstring>

#include "base/random.hpp"
#include "base/thresholds.hpp"

namespace mva::core {
namespace {

using moves::kLanes;
using moves::Quad;

}  // namespace

Population& Population::of(const Roster& roster, const AgentSetup& setup) {
  return setup.cohort->kept<Population>("chains", [&] { return std::make_shared<Population>(roster, setup); });
}

Population::Population(const Roster& roster, const AgentSetup& setup)
    : ground(Ground::of(roster, setup)),
      resources_(setup.resources),
      patch_(ground.patch),
      rows_(patch_, 1, resources_),
      sweeper_(patch_, rows_),
      penalties_(patch_, rows_),
      value_bytes_(roster.value_bytes) {
  const auto speaker_for = [&](InterfaceId id) { return roster.speaker_of[setup.skeleton.owner(id)]; };
  const auto step_of = [&](InterfaceId id) {
    return roster.is_tied(id) ? roster.tie_step[id] + 1 : roster.step_of[setup.skeleton.owner(id)];
  };
  for (int variable = 0; variable < ground.interface_count; ++variable)
    slot_of_.push_back(roster.is_tied(ground.ids[variable]) ? add_slot(variable) : -1);
  for (int variable = 0; variable < ground.interface_count; ++variable, summed_.close()) {
    const InterfaceId id = ground.ids[variable];
    for (const AgentId reader : roster.readers[id]) itinerary_.send(step_of(id), reader, id, variable);
    if (!roster.is_tied(id)) continue;
    if (const int drawn = patch_.stands_for[variable]; drawn >= patch_.own_count())
      itinerary_.send(roster.tie_step[id], speaker_for(ground.ids[drawn]), id, slot_of_[variable]);
    for (const InterfaceId copy : roster.copies[id]) {
      const bool here = speaker_for(copy) == setup.subproblem.agent;
      summed_.items.push_back(here ? slot_of_[ground.variable_for(copy)] : add_slot(variable));
      if (!here) itinerary_.hear(roster.tie_step[id], speaker_for(copy), copy, summed_.items.back());
    }
  }
  for (int variable = patch_.own_count(); variable < count(patch_.sizes); ++variable)
    itinerary_.hear(step_of(ground.ids[variable]), speaker_for(ground.ids[variable]), ground.ids[variable], variable);
  itinerary_.lay_out(roster, ground);
}

int Population::add_slot(int variable) {
  slots_.push_back({slots_.empty() ? 0 : slots_.back().first + slots_.back().size,
                    kLanes * moves::quads_for(patch_.sizes[variable])});
  return count(slots_) - 1;
}

void Population::begin_stage(int packs) {
  const std::size_t quads = slots_.empty() ? 0 : slots_.back().first + slots_.back().size;
  lease_.reset();
  lease_ = resources_.memory.take((packs + 2.0) * static_cast<double>((patch_.sizes.size() + quads) * sizeof(Quad)),
                                  "the chains of local search");
  packs_.resize(packs, moves::Pack(patch_.sizes.size() + 1));
  journeys_.assign(packs, {{}, std::vector<Quad>(quads), {}});
  next_ = 0;
}

std::vector<Value> Population::values(int chain) const {
  std::vector<Value> result(patch_.sizes.size());
  for (std::size_t variable = 0; variable < result.size(); ++variable)
    result[variable] = packs_[chain / kLanes][variable][chain % kLanes];
  return result;
}

void Population::assign(int chain, std::span<const Value> values) {
  for (int variable = 0; variable < count(values); ++variable) value(chain, variable) = values[variable];
}

void Population::sample(const Spell& spell) {
  spell_ = spell;
  before_.assign(packs_[0].begin(), packs_[0].begin() + patch_.own_count());
  for (Journey& journey : journeys_) journey.traveller.set_out(spell.sweeps);
}

void Population::tell(int pack) {
  spell_ = {};
  for (int p = 0; p < count(journeys_); ++p) journeys_[p].traveller.set_out(pack == kAllPacks || pack == p ? 1 : 0);
}

void Population::receive(AgentId from, Parcel parcel) {
  const int pack = std::visit([](const auto& body) { return body.pack; }, parcel);
  journeys_.at(pack).traveller.receive(from, std::move(parcel));
}

bool Population::have_arrived() const {
  return std::all_of(journeys_.begin(), journeys_.end(),
                     [](const Journey& journey) { return journey.traveller.has_arrived(); });
}

bool Population::advance() {
  const auto go = [&](std::size_t p) {
    const int pack = static_cast<int>(p);
    return journeys_[p].moved = journeys_[p].traveller.advance(
               itinerary_, [&](const Leg& leg, int round) { work(pack, leg, round); },
               [&](const Leg& leg, const Route& route, const Parcel& parcel) { unwrap(pack, leg, route, parcel); });
  };
  const double uses = count(patch_.uses.items) *
                      static_cast<double>(itinerary_.is_solitary() ? spell_.sweeps : std::min(spell_.sweeps, 1));
  if (resources_.threads.count() > 1 && uses >= thresholds.chunk_uses) {
    resources_.threads.for_each(journeys_.size(), true, go);
    return std::any_of(journeys_.begin(), journeys_.end(), [](const Journey& journey) { return journey.moved; });
  }
  for (std::size_t tried = 0; tried < journeys_.size(); ++tried) {
    if (go(std::exchange(next_, (next_ + 1) % journeys_.size()))) return true;
  }
  return false;
}

std::vector<std::pair<AgentId, Population::Parcel>> Population::take_letters() {
  std::vector<std::pair<AgentId, Parcel>> letters;
  for (Journey& journey : journeys_) {
    std::move(journey.letters.begin(), journey.letters.end(), std::back_inserter(letters));
    journey.letters.clear();
  }
  return letters;
}

void Population::work(int pack, const Leg& leg, int round) {
  constexpr int kBetweenLooks = 4096;
  if (spell_.sweeps > 0) {
    const float done = static_cast<float>(round + 1) / static_cast<float>(spell_.sweeps);
    const moves::Heat heat{spell_.from * (1 - done) + spell_.to * done, mix(mix(spell_.salt, round), pack)};
    const auto move = [&](std::size_t stretch) {
      for (int first = leg.cuts[stretch]; first < leg.cuts[stretch + 1]; first += kBetweenLooks) {
        resources_.stop.check();
        sweeper_.sweep(packs_[pack], first, std::min(first + kBetweenLooks, leg.cuts[stretch + 1]), heat);
      }
    };
    if (leg.kind == Leg::Kind::move) {
      leg.cuts.size() == 2 ? move(0) : resources_.threads.for_each(leg.cuts.size() - 1, true, move);
    } else {
      for (int variable = leg.cuts[0]; variable < leg.cuts[1]; ++variable) {
        leg.kind == Leg::Kind::draw
            ? draw_tied(pack, variable, heat)
            : sweeper_.add_up(packs_[pack], variable, &journeys_[pack].sums[slots_[slot_of_[variable]].first]);
      }
    }
  }
  for (const Route& route : leg.routes) journeys_[pack].letters.emplace_back(route.peer, wrap(pack, leg, route));
}

void Population::draw_tied(int pack, int variable, moves::Heat heat) {
  const std::span<const int> slots = summed_[variable];
  if (slots.empty()) return;
  Quad* all = journeys_[pack].sums.data();
  const Slot& total = slots_[slots[0]];
  for (const int slot : slots.subspan(1)) {
    for (int q = 0; q < total.size; ++q) all[total.first + q] += all[slots_[slot].first + q];
  }
  packs_[pack][variable] = sweeper_.draw(variable, all + total.first, heat);
}

Population::Parcel Population::wrap(int pack, const Leg& leg, const Route& route) const {
  if (leg.kind == Leg::Kind::add_up) {
    ChainCosts message{pack, {}};
    for (const int slot : std::span(route.items).first(spell_.sweeps > 0 ? route.items.size() : 0)) {
      const auto* first = reinterpret_cast<const float*>(&journeys_[pack].sums[slots_[slot].first]);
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

void Population::unwrap(int pack, const Leg& leg, const Route& route, const Parcel& parcel) {
  if (leg.kind == Leg::Kind::hear_sums) {
    std::span<const float> costs = std::get<ChainCosts>(parcel).costs;
    for (const int slot : std::span(route.items).first(spell_.sweeps > 0 ? route.items.size() : 0)) {
      const std::size_t floats = std::size_t{4} * slots_[slot].size;
      if (costs.size() < floats) wire::damaged("it has too few costs");
      std::memcpy(&journeys_[pack].sums[slots_[slot].first], costs.data(), floats * sizeof(float));
      costs = costs.subspan(floats);
    }
    return;
  }
  const std::vector<std::uint8_t>& bytes = std::get<ChainValues>(parcel).values;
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
}

std::vector<Score> Population::price() const {
  std::vector<Score> totals(size());
  resources_.threads.for_each(packs_.size(), count(patch_.uses.items) >= thresholds.chunk_uses, [&](std::size_t pack) {
    std::ranges::copy(rows_.price(packs_[pack]), totals.begin() + static_cast<std::ptrdiff_t>(pack * kLanes));
  });
  return totals;
}

std::int64_t Population::stirred() const {
  std::int64_t changes = 0;
  for (std::size_t variable = 0; variable < before_.size(); ++variable) {
    for (int lane = 0; lane < kLanes; ++lane) changes += before_[variable][lane] != packs_[0][variable][lane] ? 1 : 0;
  }
  return changes;
}

}  // namespace mva::core
