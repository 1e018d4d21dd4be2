# Three customers' jobs share a saw, two lathes and a crew of three. Times are in minutes.
name: workshop
objective: min
domains:
  minute: {values: [0 .. 240]}
  lathe: {values: [old, new]}
  yes_no: {values: [0, 1]}
variables:
  ana_cut: {domain: minute, agent: ana}
  ana_turn: {domain: minute, agent: ana, cost_function: "2 * max(0, ana_turn + 50 - 90)"}
  ana_lathe: {domain: lathe, agent: ana, cost_function: 5 * (ana_lathe == 'old')}
  ben_cut: {domain: minute, agent: ben}
  ben_turn: {domain: minute, agent: ben, cost_function: "max(0, ben_turn + 70 - 100)"}
  ben_lathe: {domain: lathe, agent: ben, cost_function: 9 * (ben_lathe == 'old')}
  cem_turn: {domain: minute, agent: cem, cost_function: cem_turn // 4}
  cem_lathe: {domain: lathe, agent: cem}
  cem_comes: {domain: yes_no, agent: cem, cost_function: 60 * (1 - cem_comes)}
constraints:
  ana_cuts_first:
    type: intention
    function: 0 if ana_cut + 30 <= ana_turn else math.inf
  ben_cuts_first:
    type: intention
    function: 0 if ben_cut + 20 <= ben_turn else math.inf
  saw:
    type: intention
    function: 0 if ana_cut + 30 <= ben_cut or ben_cut + 20 <= ana_cut else math.inf
  lathes:
    type: no_overlap
    tasks:
      - {start: ana_turn, duration: 50, machine: ana_lathe}
      - {start: ben_turn, duration: 70, machine: ben_lathe}
      - {start: cem_turn, duration: 40, machine: cem_lathe, present: cem_comes}
  crew:
    type: cumulative
    capacity: 3
    tasks:
      - {start: ana_cut, duration: 30, demand: 2}
      - {start: ben_cut, duration: 20, demand: 2}
      - {start: ana_turn, duration: 50}
      - {start: ben_turn, duration: 70}
      - {start: cem_turn, duration: 40, present: cem_comes}
