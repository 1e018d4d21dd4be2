# When this was found: it crashes: Segmentation fault
x-trial:
  decimals: 0
  options: {algorithm: batchbb, device: auto}
  thresholds: {first_beam: 1, first_entries: 3, gpu_assignments: 0, gpu_pinned_bytes: 109, probe_rows: 1, work_worth_a_launch: 0, work_worth_cuda: 0}
  conditions: {device_memory: 15150}
objective: min
agents: [a0, a1, a2]
domains:
  d2: {values: [0 .. 1]}
variables:
  x0: {domain: d2, agent: a0}
  x1: {domain: d2, agent: a2}
  x2: {domain: d2, agent: a0}
constraints:
  c0: {type: extensional, variables: [x2, x0], values: {0: 0 1, 4: 0 0 | 1 0 | 1 1}}
  c1: {type: extensional, variables: [x0, x1], values: {0: 0 0, 4: 0 1 | 1 1, 5: 1 0}}
  c2: {type: extensional, variables: [x2, x1], values: {3: 1 1, 5: 0 0 | 0 1 | 1 0}}
