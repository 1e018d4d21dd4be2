# Three homes choose when to run their appliances. Each pays for power and minds delay; all share the peak load.
name: smart-homes
objective: min
domains:
  hour: {values: [17 .. 22]}
variables:
  ada_oven: {domain: hour, agent: ada, cost_function: 9 * abs(ada_oven - 18)}
  ada_washer: {domain: hour, agent: ada}
  ada_dryer: {domain: hour, agent: ada}
  bo_oven: {domain: hour, agent: bo, cost_function: 9 * abs(bo_oven - 18)}
  bo_dishes: {domain: hour, agent: bo}
  bo_car: {domain: hour, agent: bo, cost_function: 2 * (bo_car - 17)}
  cy_oven: {domain: hour, agent: cy, cost_function: 9 * abs(cy_oven - 19)}
  cy_heater: {domain: hour, agent: cy, cost_function: 4 * abs(cy_heater - 18)}
  cy_car: {domain: hour, agent: cy, cost_function: cy_car - 17}
constraints:
  wash_then_dry:
    type: intention
    function: ada_dryer - 17 if ada_washer < ada_dryer else math.inf
  cook_then_rinse:
    type: intention
    function: bo_dishes - bo_oven if bo_oven < bo_dishes else math.inf
  # No table could hold the next one for a whole street. It stays six sums, and each home adds up its own share.
  peak_load:
    type: intention
    function: |
      starts = [ada_oven, ada_washer, ada_dryer, bo_oven, bo_dishes, bo_car, cy_oven, cy_heater, cy_car]
      kilowatts = [3, 2, 3, 3, 1, 7, 3, 2, 7]
      charge = 0
      for hour in range(17, 23):
          load = sum(kw for kw, start in zip(kilowatts, starts) if start == hour)
          charge += 5 * max(0, load - 6) ** 2
      return charge
