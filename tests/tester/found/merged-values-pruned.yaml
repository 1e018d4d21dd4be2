# When this was found: on the way, it reports the bound 2, but the optimum is 1
x-trial:
  decimals: 0
  options: {}
  thresholds: {all_rows_work: 0, bits_worth_pruning: 0, values_compared: 0}
  conditions: {}
objective: min
agents: [a0, a1]
domains:
  d1: {values: [0 .. 0]}
  d2: {values: [0 .. 1]}
  d3: {values: [0 .. 2]}
variables:
  x0: {domain: d1, agent: a0}
  x1: {domain: d3, agent: a1}
  x2: {domain: d2, agent: a1}
constraints:
  c0: {type: extensional, variables: [x1, x0], values: {0: 0 0 | 2 0, 1: 1 0}}
  c1: {type: extensional, variables: [x2, x1], values: {0: 0 1 | 1 1, 1: 1 0 | 1 2, 2: 0 0 | 0 2}}
  c2: {type: extensional, variables: [x1], values: {0: 2, 1: 1, 2: 0}}
