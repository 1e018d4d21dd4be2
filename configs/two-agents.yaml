# The paper's example, solved as in its Figure 4: mpirun -np 2 mva-agent two-agents.yaml
problem: two-agents.xml
algorithm: afb
local_solver: dfbnb
shrink: off  # presolve alone would solve it
