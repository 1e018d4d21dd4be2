objective: min
domains:
  hour: {values: [9 .. 12]}
variables:
  ana_review: {domain: hour, agent: ana}
  ana_gym: {domain: hour, agent: ana, cost_function: ana_gym - 9}
  ben_review: {domain: hour, agent: ben}
constraints:
  same_hour:
    type: intention
    function: 0 if ana_review == ben_review else float('inf')
  ana_is_in_one_place:
    type: intention
    function: 100 if ana_review == ana_gym else 0
  ben_is_busy_later:
    type: extensional
    variables: ben_review
    default: 5
    values: {0: 9, 2.5: 10 | 11}
