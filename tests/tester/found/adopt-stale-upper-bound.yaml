# When this was found: BnB-ADOPT chose values that had reached its upper bound, and was deadlocked
x-trial:
  decimals: 0
  options: {algorithm: adopt}
  thresholds: {dives_per_choice: 1, message_share: 9.1e-08, presolve_rounds: 1}
  conditions: {partition: 3, shuffle: 745}
objective: min
agents: [a0]
domains:
  d1: {values: [0 .. 0]}
  d2: {values: [0 .. 1]}
variables:
  x0: {domain: d2, agent: a0}
  x1: {domain: d2, agent: a0}
  x2: {domain: d1, agent: a0}
  x3: {domain: d1, agent: a0}
  x4: {domain: d2, agent: a0}
constraints:
  c0: {type: extensional, variables: [x1, x0], values: {0: 0 1 | 1 0 | 1 1, 34500: 0 0}}
  c1: {type: extensional, variables: [x0, x2], values: {0: 0 0, 17100: 1 0}}
  c2: {type: extensional, variables: [x2, x1], values: {0: 0 0 | 0 1}}
  c3: {type: extensional, variables: [x4, x0], values: {0: 1 0 | 1 1, 34500: 0 0 | 0 1}}
  c4: {type: extensional, variables: [x1, x4], values: {0: 0 0 | 0 1 | 1 1}}
  c5: {type: extensional, variables: [x3, x4], values: {0: 0 0 | 0 1}}
  c6: {type: extensional, variables: [x4], values: {0: 0}}
