# 64 radars and four agents: mpirun -np 4 mva-agent radar.yaml
# The problem is the output of: mva-agent generate radar --width 8 --height 8 --seed 1
problem: radar-8x8.xml
time_limit: 60s
