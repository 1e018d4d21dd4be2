# When this was found: it hangs
x-trial:
  decimals: 2
  options: {algorithm: auto, gibbs_sweeps: 4, iterations: 24, local_solver: erratic, pool_agents: off, seed: 422}
  thresholds: {all_rows_work: 27, batch_bytes: 32, batch_rows: 7, batch_values: 14, batches_between_pauses: 3, bits_for_dolls: 0, bits_for_mini_buckets: 1, bits_worth_splitting: 0, bound_table: 7, cache_share: 5e-07, cached_entries: 26, chunk_uses: 2, coloured_variables: 5, copied_entries: 1, copied_quads: 7, block_fan_out: 1, doll_density: 0.11, doll_head_start: 6.5e-06, doll_own_range: 11, doll_pair_range: 20997, doll_resolution: 0, entries_per_task: 4, estimate_finds: 0, estimate_steps: 6, first_beam: 1, first_mini_bucket: 5, first_seconds: 0.00051, frame_bytes: 754, good_block: 9, gpu_chunk_bytes: 537, gpu_spare_rows: 1, gpu_splits: 1, guess_sweeps: 1, halved_domain: 1, joint_rows: 27, largest_mini_bucket: 30, largest_shift: 11329, least_search_work: 181, long_block: 1, longest_dive: 2, many_variables: 33, matched_entries: 1, message_share: 2.6e-07, move_entries: 10, opened_entries: 0, opened_work: 89, pooled_table: 10, probe_rows: 1, projected_tuples: 11, publishing_sweeps: 11, quick_row_work: 5259, quick_table_work: 53, quick_work: 5, reachable_work: 169, refused_work: 7249243, rivals: 4, scattered_rows: 0, search_dread: 72078, search_steps: 1, shared_rows: 2, short_block: 4, short_sums: 196, presolve_passes: 2, presolve_rounds: 2, presolved_variables: 180, slice_bytes: 1, small_loops_alone: 0, small_table: 0, small_work: 0, soft_head_start: 5.6e-07, solver_share: 2.1e-09, stall_seconds: 2.3e-06, steps_between_pauses: 1, summed_table: 1, calibration_sweeps: 3, table_share: 1.4e-07, tagged_values: 3, tile_side: 1, trial_seconds: 0.00022, unshared_tail: 1, unsolved_dolls: 0.35, values_compared: 1, values_switched: 2, verdict_seconds: 0.00012, widest_fill: 2, window_rows: 13, word_bits: 4, work_worth_a_launch: 1}
  conditions: {format: yaml, instruction_set: 2, shuffle: 63}
objective: max
agents: [a0, a1, a2, a3, a4, a5, a6, a7, a8]
domains:
  d2: {values: [0 .. 1]}
variables:
  x0: {domain: d2, agent: a0}
  x1: {domain: d2, agent: a1}
  x2: {domain: d2, agent: a2}
  x3: {domain: d2, agent: a3}
  x4: {domain: d2, agent: a4}
  x5: {domain: d2, agent: a5}
  x6: {domain: d2, agent: a7}
  x7: {domain: d2, agent: a8}
  x8: {domain: d2, agent: a0}
constraints:
  c0: {type: extensional, variables: [x1, x0], values: {0.00: 0 0 | 1 1, 360.00: 0 1 | 1 0}}
  c1: {type: extensional, variables: [x0, x3], values: {30.00: 0 1 | 1 0}}
  c2: {type: extensional, variables: [x2, x3], values: {0.00: 0 1 | 1 0, 360.00: 0 0 | 1 1}}
  c3: {type: extensional, variables: [x1, x5], values: {0.00: 0 1 | 1 0}}
  c4: {type: extensional, variables: [x6, x0], values: {30.00: 0 0 | 1 1, 360.00: 0 1 | 1 0}}
  c5: {type: extensional, variables: [x4, x6], values: {30.00: 0 0 | 1 1}}
  c6: {type: extensional, variables: [x3, x7], values: {0.00: 0 1 | 1 0}}
  c7: {type: extensional, variables: [x5, x7], values: {30.00: 0 0 | 1 1, 360.00: 0 1 | 1 0}}
  c8: {type: extensional, variables: [x7, x6], values: {360.00: 0 1 | 1 0}}
  c9: {type: extensional, variables: [x8, x4], values: {360.00: 0 0 | 1 1}}
  c10: {type: extensional, variables: [x8, x5], values: {0.00: 0 0 | 1 1, 30.00: 0 1 | 1 0}}
