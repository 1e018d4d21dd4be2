# When this was found: it ends with an error: the algorithm is deadlocked: no message is under way, but agent 'a4' waits for a message; agent 'a5' waits for a message; agent 'a6' waits for a message
x-trial:
  decimals: 0
  options: {latency: 1ms}
  thresholds: {block_fan_out: 1, plain_formula: 0}
  conditions: {shuffle: 333}
  sums:
    - [5, 7, 50, 0, 1, 0, 0, 0, 1, 1, 1, 0, 1, 2, 0, 0, 1, 0, 0, 0, -1, 0, 0, 0, -1, 0, 0]
objective: min
agents: [a0, a1, a2, a3, a4, a5, a6]
domains:
  d2: {values: [0 .. 1]}
variables:
  x0: {domain: d2, agent: a4}
  x1: {domain: d2, agent: a5}
  x2: {domain: d2, agent: a6}
constraints:
  s0: {type: intention, function: "50 * (0 + 1 * x0 + 1 * x2 + -1 * x0 + 0 + 1 * x1 + 1 * x0 + -1 * x0 - 7) ** 2"}
