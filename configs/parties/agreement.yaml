# Two businesses share a connection of 9 kW in four hours of the night, and a van. Both hold this file.
objective: min
totals: [load: 4]
domains:
  hour: {values: [0 .. 3]}
variables:
  bakery_van: {domain: hour, agent: bakery}
  laundry_van: {domain: hour, agent: laundry}
constraints:
  connection: {type: intention, function: "0 if all(kw <= 9 for kw in load) else float('inf')"}
  one_van: {type: intention, function: "0 if bakery_van != laundry_van else float('inf')"}
