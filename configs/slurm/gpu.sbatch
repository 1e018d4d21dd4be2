#!/usr/bin/env bash
# sbatch gpu.sbatch CONFIG [OPTIONS], from the folder that holds cpu.sbatch too, or with MVA_SLURM naming that folder.
# The ranks of a node take its GPUs in turn, so keep --ntasks-per-node equal to --gpus-per-node.
#SBATCH --job-name=mva-gpu
#SBATCH --nodes=2
#SBATCH --ntasks=4
#SBATCH --ntasks-per-node=2
#SBATCH --gpus-per-node=2
#SBATCH --cpus-per-task=4
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@60
#SBATCH --requeue
#SBATCH --output=mva-%j.out
#SBATCH --open-mode=append
set -u

mpirun -np "$SLURM_NTASKS" --bind-to none mva-agent devices
exec bash "${MVA_SLURM:-$SLURM_SUBMIT_DIR}/cpu.sbatch" "$@"
