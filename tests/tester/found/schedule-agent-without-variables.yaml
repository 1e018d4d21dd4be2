# When this was found: it hangs
x-trial:
  decimals: 0
  options: {iterations: 3, seed: 326}
  thresholds: {aggregates: 3, all_rows_work: 38, ascent_rounds: 11, batch_bytes: 643, batch_rows: 1, bits_for_mini_buckets: 4, bits_worth_pruning: 0, bits_worth_splitting: 3, block_fan_out: 1, bound_table: 3, cache_share: 3.7e-08, cached_entries: 103, chunk_uses: 3, closing_beam: 1, coloured_variables: 1, copied_entries: 21, copied_quads: 0, cut_rounds: 0, diagram_arcs: 24, digit_base: 3, dives_per_choice: 1, doll_density: 0.041, doll_head_start: 0.00059, doll_own_range: 5313, doll_pair_range: 120, doll_resolution: 0, entries_per_task: 19, estimate_finds: 1, estimate_steps: 5, expanded_arcs: 24, expanded_entries: 2, explicit_pieces: 1, fan_out: 1, few_values: 0, first_beam: 1, first_entries: 7, first_mini_bucket: 2, first_seconds: 0.00027, first_sweeps: 0, frame_bytes: 63, good_block: 2, gpu_assignments: 3, gpu_block_bytes: 61, gpu_bytes_per_read: 5, gpu_chunk_bytes: 2768, gpu_entries: 14, gpu_guest_rows: 25, gpu_guest_steps: 7, gpu_launch_loads: 581, gpu_lineage: 2, gpu_pinned_bytes: 1946, gpu_slab: 20, gpu_slice: 15, gpu_spare_rows: 1, gpu_splits: 8, guess_sweeps: 1, joint_columns: 0, joint_rows: 4, knapsack_arcs: 0, knapsack_items: 47, largest_mini_bucket: 43, largest_shift: 7, least_search_work: 174, linear_entries: 1017526, listed_totals: 4, long_block: 1, long_yaml: 45, longest_dive: 1, many_terms: 2, many_variables: 38, master_columns: 4, matched_entries: 1, message_share: 5.9e-06, move_entries: 3, named_part: 1, open_bytes: 285, opened_entries: 12, opened_work: 64, ordered_entries: 865, plain_formula: 0, plain_part: 5, pooled_table: 35, presolve_passes: 0, presolve_rounds: 1, probe_rows: 3, projected_tuples: 2, publishing_sweeps: 3, quick_beam: 1, quick_row_work: 267, quick_table_work: 8, quick_work: 353, reachable_work: 23791, refused_work: 27033899, resource_terms: 1, retuning_time: 156196603, rivals: 29, rule_entries: 0, sat_clauses: 2226785, scattered_rows: 6, schedule_engines: 4, schedule_turn: 1e-06, search_dread: 228, search_steps: 1, shared_rows: 2.2, shortest_turn: 4.8e-06, slice_bytes: 7, slow_prices: 21, small_loops_alone: 0, small_table: 9, small_work: 0, soft_head_start: 5.5e-07, solver_share: 2.6e-05, sparse_ratio: 1, stall_seconds: 1.1e-05, steps_between_pauses: 5, subtotal_tuples: 40, summed_table: 0, tagged_values: 2, tile_side: 1, totalizer_clauses: 2, trial_seconds: 0.00038, unshared_tail: 1, unsolved_dolls: 0.16, values_compared: 1, verdict_seconds: 1.7e-06, widest_fill: 0, window_rows: 2, word_bits: 7, work_worth_a_launch: 3959, work_worth_cuda: 327}
  conditions: {format: yaml}
  sums:
    - [14, 3, 1, 2, -1, 0, 1, 0, -1, 1, 4, 0, -1, 0, 1]
objective: min
agents: [a0, a1, a2]
domains:
  d3: {values: [0 .. 2]}
  d17: {values: [0 .. 16]}
variables:
  x0: {domain: d3, agent: a2}
  x1: {domain: d17, agent: a0}
constraints:
  c0: {type: extensional, variables: [x0], values: {2: 2, 6: 0, 7: 1}}
  s0: {type: intention, function: "0 if x0 + -1 <= x1 or x1 + -1 < 4 or x0 + -1 != 1 or False else math.inf"}
