# A day's plan for a street of four homes, in four periods. Its cable carries 12 kW.
name: street
objective: min
domains:
  period: {values: [0 .. 3]}  # evening, late, night, dawn
  kw: {values: [0, 3, 7]}
variables:
  ash_washer: {domain: period, agent: ash, cost_function: "2 * [30, 20, 8, 12][ash_washer] + 9 * abs(ash_washer - 1)"}
  ash_car0: {domain: kw, agent: ash, cost_function: 30 * ash_car0}
  ash_car1: {domain: kw, agent: ash, cost_function: 20 * ash_car1}
  ash_car2: {domain: kw, agent: ash, cost_function: 8 * ash_car2}
  ash_car3: {domain: kw, agent: ash, cost_function: 12 * ash_car3}
  birch_washer: {domain: period, agent: birch, cost_function: "2 * [30, 20, 8, 12][birch_washer] + 9 * abs(birch_washer - 0)"}
  birch_car0: {domain: kw, agent: birch, cost_function: 30 * birch_car0}
  birch_car1: {domain: kw, agent: birch, cost_function: 20 * birch_car1}
  birch_car2: {domain: kw, agent: birch, cost_function: 8 * birch_car2}
  birch_car3: {domain: kw, agent: birch, cost_function: 12 * birch_car3}
  cedar_washer: {domain: period, agent: cedar, cost_function: "2 * [30, 20, 8, 12][cedar_washer] + 9 * abs(cedar_washer - 3)"}
  cedar_car0: {domain: kw, agent: cedar, cost_function: 30 * cedar_car0}
  cedar_car1: {domain: kw, agent: cedar, cost_function: 20 * cedar_car1}
  cedar_car2: {domain: kw, agent: cedar, cost_function: 8 * cedar_car2}
  cedar_car3: {domain: kw, agent: cedar, cost_function: 12 * cedar_car3}
  elm_washer: {domain: period, agent: elm, cost_function: "2 * [30, 20, 8, 12][elm_washer] + 9 * abs(elm_washer - 2)"}
  elm_car0: {domain: kw, agent: elm, cost_function: 30 * elm_car0}
  elm_car1: {domain: kw, agent: elm, cost_function: 20 * elm_car1}
  elm_car2: {domain: kw, agent: elm, cost_function: 8 * elm_car2}
  elm_car3: {domain: kw, agent: elm, cost_function: 12 * elm_car3}
constraints:
  ash_charged:
    type: intention
    function: 0 if ash_car0 + ash_car1 + ash_car2 + ash_car3 >= 13 else math.inf
  birch_charged:
    type: intention
    function: 0 if birch_car0 + birch_car1 + birch_car2 + birch_car3 >= 10 else math.inf
  cedar_charged:
    type: intention
    function: 0 if cedar_car0 + cedar_car1 + cedar_car2 + cedar_car3 >= 7 else math.inf
  elm_charged:
    type: intention
    function: 0 if elm_car0 + elm_car1 + elm_car2 + elm_car3 >= 6 else math.inf
  evening:
    type: intention
    function: |
      cars = ash_car0 + birch_car0 + cedar_car0 + elm_car0
      washers = [ash_washer, birch_washer, cedar_washer, elm_washer].count(0)
      return 0 if cars + 2 * washers <= 12 else math.inf
  late:
    type: intention
    function: |
      cars = ash_car1 + birch_car1 + cedar_car1 + elm_car1
      washers = [ash_washer, birch_washer, cedar_washer, elm_washer].count(1)
      return 0 if cars + 2 * washers <= 12 else math.inf
  night:
    type: intention
    function: |
      cars = ash_car2 + birch_car2 + cedar_car2 + elm_car2
      washers = [ash_washer, birch_washer, cedar_washer, elm_washer].count(2)
      return 0 if cars + 2 * washers <= 12 else math.inf
  dawn:
    type: intention
    function: |
      cars = ash_car3 + birch_car3 + cedar_car3 + elm_car3
      washers = [ash_washer, birch_washer, cedar_washer, elm_washer].count(3)
      return 0 if cars + 2 * washers <= 12 else math.inf
