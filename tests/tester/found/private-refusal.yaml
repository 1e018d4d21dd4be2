# When this was found: the tester took a private refusal for want of memory for a fault
x-trial:
  decimals: 0
  options: {algorithm: adopt, memory_limit: 9469}
  thresholds: {all_rows_work: 1, bits_worth_pruning: 0, digit_base: 4, plain_formula: 0, plain_part: 20, single_digit: 2}
  conditions: {private_output: yes, ranks: 4}
  sums:
    - [5, -1, 1, 1, -1, 1, 3, 0, -2, 2, 1, 0, 2, 1, 2, 0, 3, 0, 0, 0, -3, 1, 1]
objective: min
agents: [a0, a1]
domains:
  d3: {values: [0 .. 2]}
variables:
  x0: {domain: d3, agent: a1}
  x1: {domain: d3, agent: a0}
  x2: {domain: d3, agent: a1}
constraints:
  s0: {type: intention, function: "1 * (0 + -1 * (x1 == 3) + 2 * x1 + -3 * x1 + 0 + -2 * x2 + 3 * x0 - -1) ** 2"}
