# Each agent may fill its table in its own way. One is inexact here, so the answer is "feasible", never "optimal".
problem: radar-8x8.xml
algorithm: dpop
local_solver: dfbnb
agents:
  a0_1: {local_solver: gibbs, gibbs_sweeps: 50}
  a1_1: {local_solver: elimination, table: eager}
