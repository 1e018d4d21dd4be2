# Only the bakery holds this file. Its oven takes two hours, and the bread leaves after that.
party: bakery
domains:
  start: {values: [0 .. 2]}
variables:
  oven_start: {domain: start, cost_function: "[31, 17, 0][oven_start]"}
constraints:
  bread_is_ready: {type: intention, function: "0 if bakery_van >= oven_start + 1 else float('inf')"}
contributions:
  load: 6 * (oven_start <= index < oven_start + 2)
