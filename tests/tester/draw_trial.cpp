// Algorithms and local solvers are drawn from the product's own lists, so a new one is tested as soon as it is there.
#include <fmt/core.h>

#include "algorithms/plan.hpp"
#include "base/text.hpp"
#include "local_solvers/choice.hpp"
#include "support/dice.hpp"
#include "support/specimen_rule.hpp"
#include "tester/trial.hpp"

namespace mva::core::test {
namespace {

using Emphasis = Specimen::Emphasis;

std::string draw_algorithm(Dice& dice) {
  std::vector<std::string> names{"auto", "auto", "auto", "auto"};
  for (const AlgorithmKind* kind : algorithm_kinds())
    names.insert(names.end(), kind->internal ? 0 : kind->proves ? 3 : 1, std::string(kind->name));
  return names[dice.below(count(names))];
}

std::string draw_local_solver(Dice& dice) {
  std::vector<std::string> names{"auto", "auto", "auto", "auto", "exhaustive", "erratic"};  // see run_trial.cpp
  for (const std::string& name : local_solver_names()) {
    if (name != "toulbar2")
      names.insert(names.end(), is_exact(name) ? 3 : 1, name);  // a process for each row is too slow
  }
  return names[dice.below(count(names))];
}

std::string whole(double number) {
  return fmt::format("{:.0f}", number);
}

/// The choices and shares that the algorithm declares.
void draw_parameters(Dice& dice, Choices& options) {
  if (options["algorithm"] == "auto") return;
  for (const Parameter& parameter : algorithm_named(options["algorithm"]).parameters) {
    if (parameter.kind == Parameter::Kind::choice)
      options[std::string(parameter.key)] = parameter.show(dice.below(count(split(parameter.choices, '|'))));
    if (parameter.kind == Parameter::Kind::real && dice.chance(0.5))
      options[std::string(parameter.key)] = parameter.show(dice.one_of({parameter.least, parameter.most, 0.3}));
  }
}

Choices draw_options(Dice& dice, int agents) {
  Choices options{{"algorithm", draw_algorithm(dice)},
                  {"local_solver", draw_local_solver(dice)},
                  {"seed", whole(dice.below(1000))},
                  {"iterations", whole(dice.magnitude(1, 30))},
                  {"gibbs_sweeps", whole(dice.magnitude(1, 10))}};
  if (dice.chance(0.2)) options["table"] = "eager";
  if (dice.chance(0.15)) options["reformulation"] = dice.one_of({"compilation", "decomposition"});
  if (dice.chance(0.25)) options["shrink"] = "off";
  if (dice.chance(0.1)) options["threads"] = "2";
  if (dice.chance(0.04)) options["memory_limit"] = whole(dice.magnitude(3e3, 3e5));
  if (dice.chance(0.4)) options["pool_agents"] = "off";
  if (dice.chance(0.05)) options["gap"] = dice.one_of({"0", "5", "200%"});
  if (dice.chance(0.03)) options["latency"] = "1ms";
  if (dice.chance(options["algorithm"] == "afb" ? 0.5 : 0.15)) options["lookahead"] = whole(dice.magnitude(0.4, 300));
  if (agents > 0 && dice.chance(0.1))
    options[fmt::format("a{}:local_solver", dice.below(agents))] = draw_local_solver(dice);
  return options;
}

/// Some paths open only when half a dozen choices agree, which chance alone would seldom bring about.
void emphasise(Emphasis emphasis, Dice& dice, Trial& trial) {
  Choices& options = trial.options;
  Choices& thresholds = trial.thresholds;
  if (emphasis == Emphasis::none) return;
  options.erase("reformulation");
  thresholds.erase("many_variables");  // local search would go first, and leave the proof nothing to find
  if (dice.chance(0.7)) thresholds["values_compared"] = "0";  // dominance would leave little to search
  if (emphasis == Emphasis::agents) {
    options["start_temperature"] = dice.one_of({"0.6", "3"});
    if (dice.chance(0.2)) options["algorithm"] = dice.one_of({"dgibbs", "dgibbs", "mgm", "mgm2", "adopt", "adopt"});
    return;
  }
  options["algorithm"] = dice.one_of({"auto", "dpop", "afb", "afb", "batchbb", "syncbb", "adopt"});
  thresholds["all_rows_work"] = "0";
  thresholds["guess_sweeps"] = "1";  // a guess that is already optimal hides a search that goes wrong
  if (emphasis == Emphasis::pairs) {
    options["local_solver"] = "auto";
    thresholds["doll_resolution"] = "0";
    return;
  }
  for (const char* option : {"shrink", "table"}) options.erase(option);
  options["local_solver"] = dice.one_of({"auto", "dfbnb", "soft_ac"});
  thresholds["bits_worth_pruning"] = "0";
  thresholds.erase("values_switched");
  if (dice.chance(0.5)) thresholds["cache_share"] = dice.one_of({"1e-9", "1e-5"});
}

/// A beam pass would finish a tiny search, and soft arc consistency would be done before any other engine began.
void emphasise_search(Dice& dice, Trial& trial) {
  for (const char* option : {"reformulation", "memory_limit", "table"}) trial.options.erase(option);
  trial.options["algorithm"] = dice.one_of({"auto", "auto", "batchbb"});
  trial.options["local_solver"] = "auto";
  Choices& thresholds = trial.thresholds;
  for (const char* name : {"quick_work", "small_work", "first_beam", "probe_rows"}) thresholds[name] = "1";
  for (const char* name : {"table_share", "solver_share", "many_variables"}) thresholds.erase(name);
  thresholds["first_entries"] = whole(dice.between(1, 4));
  thresholds["values_compared"] = "0";
  thresholds["soft_head_start"] = dice.one_of({"-1", "-1", "0", "1"});
  thresholds["shortest_turn"] = "1e-9";
}

/// Blocks exchange nothing unless there are several, and local search has a bound only for a gap.
void emphasise_blocks(Dice& dice, Trial& trial) {
  trial.options["algorithm"] = dice.one_of({"anneal", "lns", "lns"});
  trial.options["iterations"] = whole(dice.between(1, 4));
  trial.options["gap"] = "0";
  if (dice.chance(0.6)) trial.options["latency"] = "1ms";
  if (dice.chance(0.3)) trial.conditions["ranks"] = whole(dice.between(2, 4));
  trial.thresholds["calibration_sweeps"] = "1";
}

/// A share that ranks leave out shows only if it holds the optimum, and no other method has found that already.
Trial draw_team(std::uint64_t seed, Dice& dice) {
  const bool dolls = dice.chance(0.35);
  Trial trial{Specimen::draw(seed, dolls ? Emphasis::pairs : Emphasis::agents), {}, draw_thresholds(mix(seed, 3)), {}};
  emphasise_search(dice, trial);
  trial.options = {{"shrink", dice.one_of({"on", "off"})}};
  Choices& thresholds = trial.thresholds;
  for (const char* name : {"all_rows_work", "doll_resolution"}) thresholds[name] = "0";
  for (const char* name : {"first_entries", "guess_sweeps"}) thresholds[name] = "1";
  thresholds.erase("search_dread");
  thresholds["soft_head_start"] = "-1";
  thresholds["doll_head_start"] = dolls ? "1" : "-1";
  thresholds["doll_tasks"] = whole(dice.between(1, 4));
  thresholds["lone_prover"] = dolls ? "4" : dice.one_of({"1", "3", "3"});
  thresholds["bits_worth_reducing"] = "99";
  thresholds["shared_rows"] = dice.one_of({"0.02", "0.25", "1"});
  if (dice.chance(0.5)) {
    thresholds["conditioning_dread"] = "1e-9";
    thresholds["growths_before_conditioning"] = "0";
    thresholds["most_prefixes"] = dice.one_of({"4", "16"});
  }
  trial.conditions = {{"format", "wcsp"}, {"partition", "0"}, {"ranks", whole(dice.between(2, 4))}};
  return trial;
}

/// Tables of several variables only forbid, and never the first value.
void make_packing(Dice& dice, Specimen& specimen) {
  specimen.upper_bound.reset();
  for (Specimen::Table& table : specimen.tables) {
    for (std::size_t at = 0; at < table.costs.size() && table.scope.size() > 1; ++at)
      table.costs[at] =
          std::ranges::count(specimen.tuple(table, at), 0) == 0 && dice.chance(0.7) ? Specimen::Price() : 0;
  }
  std::erase_if(specimen.tables, [](const Specimen::Table& table) { return table.scope.size() == 1; });
  for (int variable = 0; variable < count(specimen.sizes); ++variable) {
    Specimen::Table& gains = specimen.tables.emplace_back(Specimen::Table{{variable}, {0}});
    while (count(gains.costs) < specimen.sizes[variable])
      gains.costs.emplace_back((specimen.maximise ? 1 : -1) * dice.between(-1, 9));
  }
}

/// One engine of a pool by itself, since any other would find the optimum that it has lost.
Trial draw_lone_prover(std::uint64_t seed, Dice& dice) {
  Trial trial{Specimen::draw(seed, dice.one_of({Emphasis::agents, Emphasis::agents, Emphasis::pairs, Emphasis::none})),
              {},
              draw_thresholds(mix(seed, 3)),
              {}};
  emphasise_search(dice, trial);
  trial.options = {{"shrink", dice.one_of({"on", "on", "off"})}};
  Choices& thresholds = trial.thresholds;
  thresholds["lone_prover"] = dice.one_of({"1", "1", "2", "5", "6", "6"});
  if (thresholds["lone_prover"] == "2") make_packing(dice, trial.specimen);
  for (const char* name : {"all_rows_work", "shifting_seconds", "shifting_gain"}) thresholds[name] = "0";
  for (const char* name : {"packed_items", "core_clauses", "factorised_entries"}) thresholds.erase(name);
  thresholds["bits_worth_reducing"] = dice.one_of({"0", "99"});
  thresholds["and_or_entries"] = whole(dice.between(1, 6));
  trial.conditions = {{"format", "yaml"}, {"partition", "0"}, {"ranks", dice.one_of({"1", "1", "2"})}};
  if (dice.chance(0.3)) trial.conditions["stop_at"] = whole(dice.magnitude(10, 2000));
  return trial;
}

/// Where only sums join the agents, one whose terms cancel is left without a neighbour, and agent 0 may be in another
/// group than a sum whose cost is constant.
void draw_sums(std::uint64_t seed, Dice& dice, Trial& trial) {
  Specimen& specimen = trial.specimen;
  const auto owner = [&](int variable) { return specimen.owners[variable]; };
  const bool apart = dice.chance(0.4);
  const bool without_first = apart && dice.chance(0.4);
  std::erase_if(specimen.tables, [&](const Specimen::Table& table) {
    return apart && std::ranges::any_of(table.scope, [&](int v) { return owner(v) != owner(table.scope[0]); });
  });
  if (apart && dice.chance(0.4)) {
    trial.options = {
        {"seed", trial.options["seed"]},
        {"algorithm", dice.one_of({"adopt", "adopt", "dgibbs", "dgibbs", "dsa", "mgm", "mgm2", "gdba", "maxsum"})},
        {"iterations", "10"},
        {"gap", "0"}};
  }
  // The digits of an agent's subtotals multiply its rows, so large weights are added without any, and without
  // a chain of agents whose rows are solved one by one.
  const int sums = dice.between(1, 2);
  const int large = dice.one_of({0, 0, 0, 0, 60, 300, 10'000'000});
  if (large > 0) {
    trial.thresholds["single_digit"] = "1e18";
    for (const char* name : {"subtotal_tuples", "all_rows_work"}) trial.thresholds.erase(name);
  }
  const bool plain_search = std::ranges::count(trial.options, "dfbnb", &Choices::value_type::second) > 0;
  for (int at = 0; at < sums; ++at) {
    const int heaviest = large > 0 && at == 0 ? large : dice.between(1, sums == 1 ? 6 : 2);
    SpecimenSum& sum = specimen.sums.emplace_back(SpecimenSum::draw(mix(seed, at), specimen.sizes, heaviest));
    const int idle = dice.chance(apart ? 0.6 : 0.15) ? owner(sum.terms.back().variable) : -1;
    std::erase_if(sum.terms, [&](const SpecimenSum::Term& term) {
      return without_first && (owner(term.variable) == 0 || term.kind == SpecimenSum::agrees);
    });
    const bool all = dice.chance(without_first ? 0.4 : 0.05);
    sum.cancel(specimen.sizes, [&](int variable) { return all || owner(variable) == idle; });
    // A search of so many small digits would take minutes.
    if (count(sum.terms) > (plain_search ? 5 : 10) && large == 0) trial.thresholds.erase("single_digit");
  }
}

/// Makes the last sum an all-different constraint or a sparse table.
void make_global(Dice& dice, Trial& trial) {
  SpecimenSum& sum = trial.specimen.sums.back();
  std::vector<int> variables = ClassMap::identity(count(trial.specimen.sizes)).list();
  Random(dice.below(1000)).shuffle(variables);
  sum.shape = trial.conditions["format"] == "yaml" ? dice.between(SpecimenSum::all_differ, SpecimenSum::distinct_values)
                                                   : dice.one_of({SpecimenSum::all_differ, SpecimenSum::two_tuples});
  variables.resize(
      std::min(count(variables), sum.shape == SpecimenSum::two_tuples ? dice.between(4, 6) : dice.between(3, 4)));
  sum.terms.clear();
  for (const int v : variables) sum.terms.push_back({SpecimenSum::matches, 1, v, dice.below(trial.specimen.sizes[v])});
  sum.bound %= 20;
  trial.thresholds["sparse_ratio"] = "1";
}

/// Sweeps would find the optimum of so small a problem at once, and hide a branch or a literal that is lost.
void emphasise_prices(std::uint64_t seed, Dice& dice, Trial& trial) {
  Specimen& specimen = trial.specimen;
  for (int more = dice.below(3); more > 0; --more) {
    SpecimenSum& sum =
        *specimen.sums.insert(specimen.sums.begin(), SpecimenSum::draw(mix(seed, 10 + more), specimen.sizes, 4));
    // One agent's own sum, which is a knapsack unless tables join its variables.
    const int owner = dice.chance(0.5) ? specimen.owners[sum.terms[0].variable] : -1;
    for (SpecimenSum::Term& term : sum.terms) {
      while (owner >= 0 && specimen.owners[term.variable] != owner) term.variable = dice.below(count(specimen.sizes));
      if (owner >= 0) term.kind = SpecimenSum::scaled;
    }
  }
  if (dice.chance(0.5))
    std::erase_if(specimen.tables, [](const Specimen::Table& table) { return table.scope.size() > 1; });
  trial.options = {{"seed", trial.options["seed"]}, {"algorithm", "prices"}, {"latency", dice.one_of({"0", "1ms"})}};
  if (dice.chance(0.2)) trial.options["threads"] = "2";
  if (dice.chance(0.6)) trial.thresholds["first_sweeps"] = "0";
  if (dice.chance(0.8)) trial.thresholds.erase("diagram_arcs");
  trial.thresholds.erase("single_digit");
  if (dice.chance(0.3)) trial.conditions["ranks"] = whole(dice.between(2, 4));
}

/// Its own dice leave every other trial as it was.
void add_sums(std::uint64_t seed, Trial& trial) {
  Dice dice(seed);
  Specimen& specimen = trial.specimen;
  for (const Specimen::Table& table : specimen.tables) {
    if (std::ranges::any_of(table.costs, [](Specimen::Price cost) { return std::abs(cost.value_or(0)) > 1e17; }))
      return;
  }
  // Compilation would list all values of all of an agent's auxiliary variables together.
  const auto form = trial.options.find("reformulation");
  if (!dice.chance(0.4) || specimen.decimals > 6 || (form != trial.options.end() && form->second == "compilation"))
    return;
  draw_sums(seed, dice, trial);
  if (dice.chance(0.3)) make_global(dice, trial);
  if (dice.chance(0.8)) trial.thresholds["plain_formula"] = "0";
  trial.thresholds["plain_part"] = dice.one_of({"1", "4", "20"});
  for (const char* privacy : {"split", "private_output"}) {
    if (form == trial.options.end() && !trial.conditions.contains("partition") && dice.chance(0.25))
      trial.conditions[privacy] = "yes";
  }
  if (dice.chance(0.25)) return emphasise_prices(seed, dice, trial);
  if (dice.chance(0.75)) trial.thresholds["pricing_seconds"] = "0";  // prices would leave auto's other engines nothing
  if (!dice.chance(0.5)) return;
  // Else DPOP would mostly be done before the search on the totals begins, and that before any pool is formed.
  const bool pools = dice.chance(0.3);
  trial.options = {{"seed", trial.options["seed"]}, {"latency", pools ? "0" : dice.one_of({"0", "1ms"})}};
  trial.thresholds["lowered_entries"] = dice.one_of({pools ? "1e6" : "0", "1e6", "1e7"});
  trial.thresholds["small_work"] = "0";
  trial.thresholds["trial_seconds"] = pools ? "1e-9" : "0.01";
  if (pools) trial.thresholds["reachable_work"] = "1";
  if (pools || !dice.chance(0.5)) return;
  // The search on totals then takes many short steps.
  for (const auto& [name, value] : Choices{
           {"lowered_entries", "0"}, {"first_seconds", "2e-5"}, {"range_search_work", "1"}, {"retuning_time", "1e12"}})
    trial.thresholds[name] = value;
}

/// One engine alone must then find the optimum, or a lost branch or clause would go unseen.
void add_rules(std::uint64_t seed, Trial& trial) {
  Dice dice(seed);
  if (!dice.chance(0.15)) return;
  Specimen specimen = Specimen::draw(seed, dice.one_of({Emphasis::none, Emphasis::agents}));
  const auto is_huge = [](const Specimen::Table& table) {
    return std::ranges::any_of(table.costs, [](Specimen::Price cost) { return std::abs(cost.value_or(0)) > 1e17; });
  };
  if (specimen.decimals > 6 || std::ranges::any_of(specimen.tables, is_huge)) return;
  trial = {std::move(specimen), {{"seed", whole(dice.below(1000))}}, draw_thresholds(mix(seed, 1)), {}};
  std::vector<Specimen::Table>& tables = trial.specimen.tables;
  const std::vector<int>& sizes = trial.specimen.sizes;
  std::erase_if(tables, [&, dropped = dice.one_of({0.5, 0.9, 1.0})](const Specimen::Table& /*table*/) {
    return dice.chance(dropped);
  });
  for (int v = 0; v < count(sizes); ++v) {
    const int slope = dice.one_of({0, 0, 3, -3});
    tables.push_back({{v}, {}});
    for (int value = 0; value < sizes[v]; ++value)
      tables.back().costs.emplace_back(slope == 0 ? dice.below(9) : slope * value);
  }
  const bool xcsp = dice.chance(0.2);
  trial.conditions["format"] = xcsp ? "xcsp" : "yaml";
  std::vector<SpecimenSum>& sums = trial.specimen.sums;
  for (int left = dice.between(1, 3); left > 0; --left) sums.push_back(draw_rule(mix(seed, 1 + left), sizes, xcsp));
  if (dice.chance(0.3)) sums.push_back(SpecimenSum::draw(mix(seed, 5), sizes, 4));
  if (dice.chance(0.15)) sums.back() = {SpecimenSum::at_most, dice.between(4, 14), 1, {}};
  for (int v = 0; sums.back().terms.empty() || (v > 0 && v < count(sizes)); ++v)
    sums.back().terms.push_back(
        {SpecimenSum::matches, dice.between(2, 6), v,
         static_cast<int>(std::ranges::min_element(tables[tables.size() - sizes.size() + v].costs) -
                          tables[tables.size() - sizes.size() + v].costs.begin())});
  if (!xcsp && dice.chance(0.1)) {
    sums = {{SpecimenSum::squared_tally, dice.below(16), dice.between(-3, 3), {}}};
    for (int left = dice.between(3, 5); left > 0; --left)
      sums[0].terms.push_back({SpecimenSum::scaled, dice.one_of({1, 1, 1, 2, 0, -1}), dice.below(count(sizes)), 0});
  }
  for (const char* name : {"table_share", "single_digit", "lowered_entries", "pricing_seconds"})
    trial.thresholds.erase(name);
  if (dice.chance(0.7)) trial.thresholds["plain_formula"] = "0";
  if (dice.chance(0.7)) trial.thresholds["rule_entries"] = "0";
  trial.thresholds["schedule_engines"] = dice.one_of({"4", "4", "8", "8", "6", "15"});
  if (dice.chance(0.25)) trial.options["algorithm"] = dice.one_of({"prices", "prices", "dpop", "anneal", "anneal"});
  // It could not try all values of auxiliary variables; see run_trial.cpp.
  if (dice.chance(0.4) && sums[0].shape >= SpecimenSum::no_overlap && !trial.options.contains("algorithm") &&
      sums.size() == 1)
    trial.options["local_solver"] = "rules", trial.thresholds["rule_entries"] = "0";
  if (dice.chance(0.15)) trial.options["latency"] = "1ms";
  trial.options["iterations"] = "3";
  for (const auto& [name, chance] :
       {std::pair("split", 0.15), std::pair("private_output", 0.1), std::pair("warm_start", 0.1)}) {
    if (dice.chance(chance)) trial.conditions[name] = "1";
  }
  if (dice.chance(0.15)) trial.conditions["ranks"] = whole(dice.between(2, 4));
  if (dice.chance(0.15)) trial.conditions["stop_at"] = whole(dice.magnitude(10, 5000));
  if (dice.chance(0.3)) trial.conditions["slice"] = whole(dice.magnitude(3, 1000));
}

/// Each takes many solves, so they go only with small problems.
void add_follow_ups(std::uint64_t seed, Trial& trial) {
  Dice dice(seed);
  if (trial.specimen.sizes.size() > 8 || trial.conditions["format"] == "wcsp" || trial.conditions.contains("split") ||
      !dice.chance(0.3))
    return;
  trial.conditions["conflict"] = "yes";
  if (trial.conditions.contains("private_output")) return;
  if (dice.chance(0.5)) trial.options["soften"] = "on";
  if (!dice.chance(0.25)) return;
  trial.options["solutions"] =
      tuple_count(trial.specimen.sizes) < 50 && dice.chance(0.5) ? "all" : whole(dice.between(1, 4));
  if (dice.chance(0.4)) trial.options["differ"] = whole(dice.between(2, 4));
}

/// A device gets work only where several thresholds are low.
void add_device(std::uint64_t seed, Trial& trial) {
  Dice dice(seed);
  if (!dice.chance(0.1)) return;
  const bool named = dice.chance(0.3);
  trial.options["device"] = named ? "gpu" : "auto";
  for (const char* name : {"work_worth_cuda", "work_worth_a_launch", "gpu_entries", "gpu_assignments"}) {
    if (dice.chance(0.8)) trial.thresholds[name] = "0";
  }
  if (!named && dice.chance(0.4)) trial.conditions["device_fails"] = whole(dice.magnitude(0.4, 100));
  if (!named && dice.chance(0.3)) trial.conditions["device_memory"] = whole(dice.magnitude(300, 3e4));
}

void add_placement(std::uint64_t seed, Trial& trial) {
  const Choices& conditions = trial.conditions;
  if (conditions.contains("split") || conditions.contains("private_output") || !conditions.contains("ranks")) return;
  Dice dice(seed);
  if (dice.chance(0.3)) trial.options["pool_agents"] = "all";
  if (dice.chance(0.25)) trial.options["placement"] = "work";
}

Trial draw_for_cpu(std::uint64_t seed) {
  Dice dice(mix(seed, 2));
  if (dice.chance(0.04)) return draw_team(seed, dice);
  if (dice.chance(0.08)) return draw_lone_prover(seed, dice);
  const auto emphasis = dice.chance(0.5)
                            ? Emphasis::none
                            : dice.one_of({Emphasis::rows, Emphasis::rows, Emphasis::pairs, Emphasis::agents});
  Trial trial{Specimen::draw(seed, emphasis), {}, draw_thresholds(mix(seed, 3)), {}};
  Choices& conditions = trial.conditions;
  const bool searches = dice.chance(0.25);
  const bool ownerless = dice.chance(searches ? 0.3 : 0.08);
  trial.options = draw_options(dice, ownerless ? 0 : trial.specimen.agents);
  emphasise(emphasis, dice, trial);
  if (searches) emphasise_search(dice, trial);
  if (!searches && dice.chance(0.1)) emphasise_blocks(dice, trial);
  draw_parameters(dice, trial.options);
  conditions["format"] =
      ownerless ? dice.one_of({"xcsp", "yaml", "wcsp", "wcsp"}) : dice.one_of({"xcsp", "xcsp", "yaml"});
  if (ownerless) conditions["partition"] = whole(searches ? 0 : dice.between(0, 4));
  if (dice.chance(searches ? 0.4 : 0.12)) conditions["ranks"] = whole(dice.between(2, 4));
  if (dice.chance(0.7)) conditions["shuffle"] = whole(dice.below(1000));
  if (dice.chance(0.5)) conditions["instruction_set"] = whole(dice.below(4));
  if (dice.chance(0.2)) conditions["warm_start"] = dice.chance(0.3) ? "best" : whole(dice.below(1000));
  if (dice.chance(0.3)) conditions["stop_at"] = whole(dice.magnitude(10, 5000));
  if (dice.chance(0.5)) conditions["slice"] = whole(dice.magnitude(3, 1000));
  if (emphasis == Emphasis::none) add_sums(mix(seed, 4), trial);
  if (trial.options.contains("reformulation")) return trial;
  if (!ownerless && dice.chance(0.1)) conditions["split"] = "yes";
  if (!ownerless && dice.chance(0.1)) conditions["private_output"] = "yes";
  return trial;
}

void add_network(std::uint64_t seed, Trial& trial) {
  Dice dice(seed);
  if (dice.chance(0.06)) trial.options["delay"] = "1ms";
  const auto name = trial.options.find("algorithm");
  if (name != trial.options.end() && name->second != "auto" && algorithm_named(name->second).bears_loss &&
      dice.chance(0.3))
    trial.options["loss"] = dice.one_of({"0.1", "0.5", "1"});
}

}  // namespace

Trial Trial::draw(std::uint64_t seed) {
  Trial trial = draw_for_cpu(seed);
  add_device(mix(seed, 5), trial);
  add_rules(mix(seed, 7), trial);
  add_follow_ups(mix(seed, 8), trial);
  add_placement(mix(seed, 9), trial);
  add_network(mix(seed, 10), trial);
  // Few ranks have relays only in a narrow tree.
  if (Dice dice(mix(seed, 6)); dice.chance(0.5)) trial.thresholds["fan_out"] = dice.one_of({"1", "2"});
  return trial;
}

}  // namespace mva::core::test
