#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "base/thresholds.hpp"
#include "support/dice.hpp"
#include "tester/trial.hpp"

namespace mva::core::test {
namespace {

/// It is drawn by magnitude. A whole number may be 0 if `least` is below 1.
struct Knob {
  const char* name;
  double Thresholds::*member;
  double least;
  double most;
  bool whole = true;
};

#define KNOB(name, ...)                   \
  Knob {                                  \
#name, &Thresholds::name, __VA_ARGS__ \
  }

constexpr Knob kKnobs[]{
    KNOB(small_loops_alone, 0.1, 1),
    KNOB(fan_out, 1, 3),
    KNOB(rule_entries, 0.1, 100),
    KNOB(schedule_turn, 1e-6, 1e-3, false),
    KNOB(schedule_engines, 4, 15),
    KNOB(linear_entries, 1e6, 3e6),
    KNOB(joint_columns, 0.5, 30),
    KNOB(sat_clauses, 1e6, 4e6),
    KNOB(totalizer_clauses, 0.5, 200),
    KNOB(cut_rounds, 0.5, 3),
    KNOB(frame_bytes, 16, 1000),
    KNOB(batch_bytes, 1, 1000),
    KNOB(exchange_seconds, 1e-7, 1e-3, false),
    KNOB(stall_seconds, 1e-7, 1e-3, false),
    KNOB(verdict_seconds, 1e-7, 1e-3, false),
    KNOB(few_values, 0.5, 4),
    KNOB(short_block, 1, 20),
    KNOB(good_block, 1, 40),
    KNOB(long_block, 1, 60),
    KNOB(copied_entries, 1, 1000),
    KNOB(cached_entries, 1, 200),
    KNOB(entries_per_task, 1, 200),
    KNOB(small_table, 0.5, 20),
    KNOB(widest_fill, 0.5, 5),
    KNOB(values_compared, 0.5, 4),
    KNOB(presolve_passes, 0.5, 3),
    KNOB(presolve_rounds, 1, 3),
    KNOB(presolved_variables, 1, 200),
    KNOB(least_search_work, 1, 1000),
    KNOB(all_rows_work, 0.01, 100),
    KNOB(quick_table_work, 0.1, 100),
    KNOB(quick_row_work, 1, 10000),
    KNOB(bits_for_mini_buckets, 0.5, 8),
    KNOB(bits_for_dolls, 0.5, 8),
    KNOB(bits_worth_pruning, 0.1, 3),
    KNOB(values_switched, 2, 40),
    KNOB(rivals, 1, 30),
    KNOB(guess_sweeps, 1, 3),
    KNOB(first_mini_bucket, 1, 20),
    KNOB(largest_mini_bucket, 1, 200),
    KNOB(search_steps, 1, 8),
    KNOB(halved_domain, 1, 4),
    KNOB(longest_dive, 1, 4),
    KNOB(open_bytes, 1, 500),
    KNOB(projected_tuples, 1, 30),
    KNOB(soft_head_start, 1e-9, 1e-6, false),
    KNOB(doll_head_start, 1e-6, 1e-3, false),
    KNOB(shortest_turn, 1e-8, 1e-5, false),
    KNOB(shared_rows, 0.1, 4, false),
    KNOB(doll_density, 0.001, 0.2, false),
    KNOB(unsolved_dolls, 0.05, 1, false),
    KNOB(doll_resolution, 0.01, 2),
    KNOB(doll_pair_range, 2, 40000),
    KNOB(doll_own_range, 1, 20000),
    KNOB(bits_worth_splitting, 0.5, 8),
    KNOB(doll_tasks, 2, 40),
    KNOB(bits_worth_reducing, 0.1, 4),
    KNOB(factorised_entries, 4, 200),
    KNOB(eliminated_entries, 0.1, 30),
    KNOB(lone_prover, 1, 7),
    KNOB(shifting_seconds, 1e-9, 1e-5, false),
    KNOB(shifting_gain, 1e-9, 1e-3, false),
    KNOB(and_or_entries, 1, 10),
    KNOB(and_or_records, 1, 64),
    KNOB(and_or_patience, 1e-3, 1e4, false),
    KNOB(core_clauses, 100, 3e5),
    KNOB(packed_items, 4, 100),
    KNOB(neighbourhood_seconds, 1e-7, 1e-4, false),
    KNOB(share_work, 1, 1e4),
    KNOB(work_worth_cuda, 1, 1e4),
    KNOB(work_worth_a_launch, 1, 1e4),
    KNOB(gpu_entries, 0.5, 20),
    KNOB(gpu_assignments, 0.5, 8),
    KNOB(gpu_slab, 1, 30),
    KNOB(gpu_guest_rows, 0.5, 30),
    KNOB(gpu_guest_steps, 1, 100),
    KNOB(gpu_launch_loads, 1, 1000),
    KNOB(gpu_lineage, 1, 4),
    KNOB(gpu_block_bytes, 1, 1e4),
    KNOB(gpu_pinned_bytes, 16, 1e4),
    KNOB(gpu_bytes_per_read, 1, 100),
    KNOB(gpu_splits, 1, 10),
    KNOB(gpu_spare_rows, 1, 10),
    KNOB(gpu_slice, 2, 30),
    KNOB(gpu_chunk_bytes, 100, 1e4),
    KNOB(batch_values, 10, 300),
    KNOB(bound_table, 0.5, 20),
    KNOB(solver_share, 1e-9, 1e-4, false),
    KNOB(cache_share, 1e-8, 1e-5, false),
    KNOB(table_share, 1e-7, 1e-4, false),
    KNOB(message_share, 1e-8, 1e-4, false),
    KNOB(refused_work, 3e6, 3e7),
    KNOB(steps_between_pauses, 1, 10),
    KNOB(batches_between_pauses, 2, 6),
    KNOB(unshared_tail, 1, 5),
    KNOB(estimate_steps, 1, 10),
    KNOB(estimate_finds, 0.5, 3),
    KNOB(matched_entries, 1, 30),
    KNOB(summed_table, 0.5, 30),
    KNOB(largest_shift, 1, 1e6),
    KNOB(word_bits, 1, 8),
    KNOB(tile_side, 1, 8),
    KNOB(scattered_rows, 0.5, 10),
    KNOB(batch_rows, 1, 20),
    KNOB(conditioning_dread, 1e-9, 1, false),
    KNOB(most_prefixes, 4, 100),
    KNOB(growths_before_conditioning, 0.1, 1),
    KNOB(probe_rows, 1, 4),
    KNOB(first_beam, 1, 3),
    KNOB(first_entries, 1, 30),
    KNOB(search_dread, 1, 1e7),
    KNOB(slice_bytes, 1, 40),
    KNOB(window_rows, 1, 30),
    KNOB(dives_per_choice, 1, 4),
    KNOB(plain_formula, 0.1, 4),
    KNOB(plain_part, 0.5, 20),
    KNOB(sparse_ratio, 1, 3),
    KNOB(tabulated_copies, 1, 300),
    KNOB(expanded_entries, 1, 60),
    KNOB(range_search_work, 1, 30),
    KNOB(retuning_time, 1, 1e12),
    KNOB(named_part, 1, 40),
    KNOB(listed_totals, 0.5, 10),
    KNOB(ordered_entries, 1, 1e3),
    KNOB(lowered_entries, 1e3, 1e6),
    KNOB(single_digit, 1, 10),
    KNOB(digit_base, 2, 5),
    KNOB(subtotal_tuples, 1, 50),
    KNOB(many_terms, 1, 10),
    KNOB(long_yaml, 1, 1000),
    KNOB(diagram_arcs, 0.5, 60),
    KNOB(resource_terms, 1, 4),
    KNOB(expanded_arcs, 0.5, 30),
    KNOB(knapsack_items, 1, 100),
    KNOB(quick_beam, 1, 2),
    KNOB(closing_beam, 1, 4),
    KNOB(slow_prices, 1, 1e5),
    KNOB(knapsack_arcs, 0.01, 2),
    KNOB(aggregates, 1, 4),
    KNOB(explicit_pieces, 0.3, 3),
    KNOB(master_columns, 1, 20),
    KNOB(first_sweeps, 0.1, 6),
    KNOB(ascent_rounds, 0.1, 200),
    KNOB(joint_rows, 1, 80),
    KNOB(opened_work, 1, 1e6),
    KNOB(opened_entries, 0.5, 30),
    KNOB(copied_quads, 0.5, 20),
    KNOB(tagged_values, 1, 6),
    KNOB(coloured_variables, 1, 6),
    KNOB(chunk_uses, 1, 10),
    KNOB(calibration_sweeps, 1, 12),
    KNOB(publishing_sweeps, 1, 30),
    KNOB(move_entries, 1, 30),
    KNOB(short_sums, 1, 1e4),
    KNOB(block_fan_out, 1, 3),
    KNOB(quick_work, 1, 1e4),
    KNOB(small_work, 0.1, 1e3),
    KNOB(reachable_work, 1, 1e5),
    KNOB(trial_seconds, 1e-4, 1e-3, false),
    KNOB(first_seconds, 1e-5, 1e-3, false),
    KNOB(pricing_seconds, 1e-5, 1e-3, false),
    KNOB(many_variables, 1, 40),
    KNOB(pooled_table, 1, 100),
};
static_assert(std::size(kKnobs) * sizeof(double) == sizeof(Thresholds), "every threshold must be listed here");

}  // namespace

Choices draw_thresholds(std::uint64_t seed) {
  Dice dice(seed);
  const double share = dice.one_of({0.0, 0.3, 0.6, 0.6, 0.9, 0.9});
  Choices choices;
  for (const Knob& knob : kKnobs) {
    // Left as they are, these would have auto sample a problem without a solution for seconds, and DPOP make a pass
    // for every assignment, which takes minutes under the sanitizers.
    const bool always = knob.member == &Thresholds::trial_seconds || knob.member == &Thresholds::first_seconds ||
                        knob.member == &Thresholds::pricing_seconds || knob.member == &Thresholds::refused_work;
    if (!dice.chance(share) && !always) continue;
    const double value = dice.magnitude(knob.least, knob.most);
    choices[knob.name] = knob.whole ? fmt::format("{:.0f}", std::floor(value)) : fmt::format("{:.2g}", value);
  }
  return choices;
}

void set_thresholds(const Choices& choices) {
  for (const auto& choice : choices) {
    const auto* knob =
        std::find_if(std::begin(kKnobs), std::end(kKnobs), [&](const Knob& k) { return k.name == choice.first; });
    if (knob == std::end(kKnobs)) throw std::invalid_argument("there is no threshold " + choice.first);
    thresholds.*knob->member = std::stod(choice.second);
  }
}

}  // namespace mva::core::test
