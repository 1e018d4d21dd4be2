// Lists what must be equal, and names the first difference.
#include "runtime/parties/common_options.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "runtime/planning/schedule.hpp"

namespace mva::core {
namespace {

struct Terms {
  std::uint64_t digest = 0;
  std::map<std::string, std::string> options;
  std::optional<double> time_limit;
  MVA_FIELDS(digest, options, time_limit)
};

Terms terms_of(const Party& party, const Options& options) {
  Terms terms{party.agreement->digest,
              {{"algorithm", options.algorithm},
               {"seed", std::to_string(options.seed)},
               {"shrink", options.presolve ? "on" : "off"}},
              options.time_limit};
  if (options.gap) terms.options["gap"] = fmt::format("{}", *options.gap);
  for (const auto& [key, value] : options.parameters.given) terms.options[key] = fmt::format("{}", value);
  return terms;
}

void compare(const Terms& first, const Terms& other, const std::string& names) {
  if (other.digest != first.digest) throw CommonError(names + " have different agreements");
  const auto value_in = [](const Terms& terms, const std::string& key) {
    return terms.options.contains(key) ? quote(terms.options.at(key)) : "none";
  };
  for (const Terms* terms : {&first, &other}) {
    for (const auto& [key, value] : terms->options) {
      if (value_in(first, key) == value_in(other, key)) continue;
      throw CommonError(fmt::format("{} differ in the option {}: {} and {}; all parties must give the same", names,
                                    quote(key), value_in(first, key), value_in(other, key)));
    }
  }
}

}  // namespace

void check_party_options(const Options& options, const Agreement& agreement) {
  const std::pair<const char*, bool> of_the_whole[]{{"reformulation", options.reformulation != Reformulation::mva},
                                                    {"distribution", !options.distribution.empty()},
                                                    {"partition", options.partition.has_value()},
                                                    {"placement", options.places_by_work},
                                                    {"pool_agents all", options.pool_agents == PoolAgents::all},
                                                    {"warm_start", !options.warm_start.empty()},
                                                    {"change_cost", options.change_cost.has_value()},
                                                    {"soften", options.soften},
                                                    {"solutions", options.solutions || options.differ}};
  for (const auto& [name, is_given] : of_the_whole) {
    if (is_given)
      throw InputError(
          fmt::format("{} needs the whole problem, which no party has; solve all files in one place", name));
  }
  if (options.delay > 0 || options.loss > 0)
    throw InputError("delay and loss are simulated, but parties have a real network; solve all files in one place");
  if (options.own_algorithm)
    throw InputError(
        "parties run only the built-in algorithms, whose messages they can check; solve all files in one place");
  for (const Setting& setting : options.settings) {
    if (!setting.agent.empty()) agreement.number_of(setting.agent, {});
  }
  if (agreement.masks_totals && options.algorithm != "auto" && options.algorithm != kMaskingAlgorithm) {
    throw InputError(fmt::format("{} has mask_totals, which only the algorithm {} keeps to, and not {}", agreement.file,
                                 kMaskingAlgorithm, options.algorithm));
  }
}

void check_ranks(const Agreement& agreement, int ranks) {
  if (count(agreement.parties) == ranks) return;
  std::vector<std::string> names;
  for (const Agreement::Member& member : agreement.parties) names.push_back(printable(member.name));
  throw CommonError(fmt::format("each party needs one rank, but there {} for the {} of {}{}",
                                ranks == 1 ? "is 1" : fmt::format("are {}", ranks), names.size(), agreement.file,
                                names.empty() ? "; list them under 'parties'" : ": " + list_of(names, "and")));
}

std::optional<double> compare_parties(Collectives& collectives, int rank, const Party& party, const Options& options) {
  const std::vector<Agreement::Member>& parties = party.agreement->parties;
  check_ranks(*party.agreement, collectives.size());
  if (party.self != rank) {
    throw CommonError(fmt::format("rank {} is party {} in the agreement, but was given the part of {}", rank,
                                  quote(parties[rank].name), quote(party.name())));
  }
  const Terms own = terms_of(party, options);
  std::optional<double> limit = options.time_limit;
  const std::vector<Terms> all = collectives.gather(own);
  for (int other = 1; other < count(all); ++other) {
    compare(own, all[other], fmt::format("parties {} and {}", quote(party.name()), quote(parties[other].name)));
    if (all[other].time_limit > 0) limit = std::min(*all[other].time_limit, limit.value_or(1e18));
  }
  return limit;
}

}  // namespace mva::core
