#!/usr/bin/env bash
# sbatch cpu.sbatch CONFIG [OPTIONS]. Set --ntasks to the number of agents, or fewer.
#SBATCH --job-name=mva
#SBATCH --ntasks=4
#SBATCH --cpus-per-task=4
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@60
#SBATCH --requeue
#SBATCH --output=mva-%j.out
#SBATCH --open-mode=append
set -u

# A requeued job keeps its id, and so finds what it saved before.
result=result-$SLURM_JOB_ID.json
resume=()
if [[ -f $result ]]; then
  echo "Continuing from $result"
  resume=(--warm-start "$result")
fi

mpirun -np "$SLURM_NTASKS" --bind-to none \
  mva-agent --threads "${SLURM_CPUS_PER_TASK:-1}" "$@" --output "$result" "${resume[@]}" &
launcher=$!

# Slurm warns this script a minute before the time is up. mpirun passes the signal on, and the ranks stop and save.
warned=false
trap 'warned=true; kill -USR1 "$launcher"' USR1
wait "$launcher"
status=$?
if $warned; then
  wait "$launcher"  # the signal cut the first wait short
  status=$?
  # A proof starts anew each time, so one that is too long for a job would be requeued for ever.
  if grep -q '"stop_reason": "signal"' "$result" && ((${SLURM_RESTART_COUNT:-0} < ${MVA_REQUEUES:-3})); then
    scontrol requeue "$SLURM_JOB_ID"
  fi
fi
exit "$status"
