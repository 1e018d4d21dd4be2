# Only the laundry holds this file. It washes and then dries, and likes both late.
party: laundry
variables:
  washer_start: {domain: hour, cost_function: 5 * (3 - washer_start)}
  dryer_start: {domain: hour, cost_function: 7 * (3 - dryer_start)}
constraints:
  wash_first: {type: intention, function: "0 if washer_start < dryer_start <= laundry_van else float('inf')"}
contributions:
  load: 3 * (washer_start == index) + 5 * (dryer_start == index)
