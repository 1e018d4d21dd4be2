# When this was found: it hangs
x-trial:
  decimals: 0
  options: {iterations: 3, seed: 432}
  thresholds: {aggregates: 1, ascent_rounds: 0, batch_bytes: 531, batch_rows: 1, batch_values: 25, bits_for_dolls: 5, bits_worth_splitting: 0, chunk_uses: 6, closing_beam: 3, coloured_variables: 2, copied_quads: 0, cut_rounds: 1, diagram_arcs: 0, digit_base: 3, dives_per_choice: 2, doll_density: 0.18, doll_tasks: 2, entries_per_task: 24, estimate_finds: 0, estimate_steps: 3, exchange_seconds: 1.3e-07, expanded_arcs: 11, explicit_pieces: 1, first_beam: 1, first_entries: 1, first_seconds: 0.00045, gpu_bytes_per_read: 79, gpu_chunk_bytes: 8278, gpu_entries: 17, gpu_guest_rows: 2, gpu_launch_loads: 559, gpu_lineage: 2, gpu_pinned_bytes: 309, gpu_slab: 3, gpu_slice: 25, guess_sweeps: 1, knapsack_items: 12, largest_shift: 75, linear_entries: 1249086, long_yaml: 167, many_terms: 3, many_variables: 37, matched_entries: 8, message_share: 4.5e-05, open_bytes: 33, opened_work: 280456, ordered_entries: 454, plain_formula: 0, pooled_table: 19, presolve_passes: 1, presolve_rounds: 2, probe_rows: 1, publishing_sweeps: 1, quick_beam: 1, quick_row_work: 249, quick_table_work: 15, quick_work: 3, reachable_work: 10, refused_work: 15841782, rivals: 1, rule_entries: 0, sat_clauses: 1467106, scattered_rows: 1, schedule_engines: 8, schedule_turn: 6.8e-06, shared_rows: 1.3, short_sums: 1026, slice_bytes: 9, slow_prices: 22684, small_table: 2, solver_share: 8e-05, sparse_ratio: 2, stall_seconds: 0.0003, steps_between_pauses: 8, summed_table: 5, tabulated_copies: 25, totalizer_clauses: 1, trial_seconds: 0.00017, values_compared: 2, values_switched: 7, widest_fill: 1, work_worth_a_launch: 3}
  conditions: {conflict: yes, format: yaml, warm_start: 1}
  sums:
    - [14, 5, 10, 2, -1, 2, 3]
    - [18, 2, 5, 1, 3, 4, 1, 1, 1, 3, 1, 2, 1, 2, 2, 2, 2, 5, 1]
    - [0, 8, 1, 1, 2, 0, 2, 1, 4, 1, 0, 1, 5, 2, 2, 1, 4, 3, 0, 1, 2, 4, 0, 1, 3, 5, 2]
objective: min
agents: [a0, a1, a2, a3, a4, a5, a6, a7]
domains:
  d2: {values: [0 .. 1]}
  d3: {values: [0 .. 2]}
variables:
  x0: {domain: d3, agent: a0}
  x1: {domain: d2, agent: a1}
  x2: {domain: d3, agent: a2}
  x3: {domain: d3, agent: a3}
  x4: {domain: d3, agent: a5}
  x5: {domain: d3, agent: a6}
constraints:
  c0: {type: extensional, variables: [x1, x0], values: {0: 0 1 | 1 2, 1: 0 0 | 0 2 | 1 1, 2: 1 0}}
  c1: {type: extensional, variables: [x0, x3], values: {0: 0 1 | 1 1 | 2 0, 1: 1 2, 2: 1 0 | 2 1 | 2 2, 60000000000000000: 0 0, 60000000000000002: 0 2}}
  c2: {type: extensional, variables: [x1, x3], values: {0: 1 1, 2: 0 2 | 1 2, 60000000000000002: 0 0 | 0 1 | 1 0}}
  c3: {type: extensional, variables: [x2], values: {0: 2, 1: 0, 60000000000000000: 1}}
  c4: {type: extensional, variables: [x2, x4], values: {0: 1 0 | 1 2 | 2 1, 1: 0 1 | 2 0, 2: 0 2 | 2 2, 60000000000000002: 0 0 | 1 1}}
  c5: {type: extensional, variables: [x3, x4], values: {0: 0 2 | 2 1, 2: 0 0 | 1 0 | 1 1, 60000000000000000: 2 2, 60000000000000002: 0 1 | 1 2 | 2 0}}
  c6: {type: extensional, variables: [x4], values: {0: 0, 60000000000000000: 1, 60000000000000002: 2}}
  c7: {type: extensional, variables: [x5, x1], values: {1: 0 0 | 0 1 | 2 1, 2: 1 0, 60000000000000000: 2 0, 60000000000000002: 1 1}}
  c8: {type: extensional, variables: [x2, x5], values: {0: 0 0 | 0 1 | 1 2, 1: 2 0, 60000000000000001: 2 2, 60000000000000002: 0 2 | 1 0 | 1 1 | 2 1}}
  c9: {type: extensional, variables: [x5, x4], values: {1: 0 2 | 1 0, 2: 0 1 | 2 1 | 2 2, 60000000000000000: 1 1 | 1 2, 60000000000000002: 0 0 | 2 0}}
  c10: {type: extensional, variables: [x0], values: {0: 0 | 1, 60000000000000002: 2}}
  c11: {type: extensional, variables: [x1], values: {0: 1, 1: 0}}
  c12: {type: extensional, variables: [x2], values: {1: 2, 2: 1, 60000000000000002: 0}}
  c13: {type: extensional, variables: [x3], values: {2: 0, 60000000000000002: 1 | 2}}
  c14: {type: extensional, variables: [x4], values: {0: 1, 1: 2, 60000000000000002: 0}}
  c15: {type: extensional, variables: [x0], values: {-6: 2, -3: 1, 0: 0}}
  c16: {type: extensional, variables: [x1], values: {1: 0, 8: 1}}
  c17: {type: extensional, variables: [x2], values: {-6: 2, -3: 1, 0: 0}}
  c18: {type: extensional, variables: [x3], values: {4: 0, 5: 1, 6: 2}}
  c19: {type: extensional, variables: [x4], values: {0: 0, 3: 1, 6: 2}}
  c20: {type: extensional, variables: [x5], values: {2: 2, 5: 0, 7: 1}}
  s0: {type: intention, function: "0 if x2 + -1 != x3 or False else math.inf"}
  s1: {type: cumulative, capacity: 2, tasks: [{start: x4, duration: 3, demand: 1, absent: 1}, {start: x3, duration: 1, demand: 3, absent: 1}, {start: x2, duration: x2, demand: 0}, {start: x5, duration: x1, demand: 0}, ]}
  s2: {type: intention, function: "0 if 0 + 2 * (x0 == 2) + 5 * (x2 == 2) + 2 * (x4 == 0) + 0 + 4 * (x1 == 0) + 4 * (x3 == 0) + 3 * (x5 == 2) <= 8 else math.inf"}
