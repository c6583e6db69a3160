#!/usr/bin/env bash
#SBATCH --job-name=parallel-ea
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --mem-per-cpu=1G
#SBATCH --time=02:00:00
#SBATCH --signal=B:TERM@120
#SBATCH --requeue
#SBATCH --no-kill
#SBATCH --open-mode=append
#
# One solve on a Ray cluster that lives as long as the allocation. The arguments are those of
# `solve`, and parallel-ea must be on the PATH of every node:
#
#   sbatch cluster/slurm.sh firm --budget 100h --run-time 7m --out results/firm --resume
set -euo pipefail

# In the environment, where other users cannot read it, and not on a command line.
RAY_AUTH_TOKEN=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token
export RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=disabled
export RAY_TMPDIR=/tmp/ray-$SLURM_JOB_ID-${SLURM_RESTART_COUNT:-0}

head=$SLURMD_NODENAME
port=$((20000 + SLURM_JOB_ID % 10000)) # another job may share this node
cpus=$SLURM_CPUS_PER_TASK
node=(--block --object-store-memory 1000000000)

# Slurm ends these steps with the job. `ray stop` would end other jobs' clusters too.
srun --nodes=1 --ntasks=1 --nodelist="$head" --cpus-per-task="$cpus" \
  ray start --head --port "$port" --include-dashboard false --num-cpus $((cpus - 1)) "${node[@]}" &

tries=60
until ray health-check --address "$head:$port" 2>/dev/null; do
  if ((--tries == 0)); then
    echo "Error: Ray's head did not start on $head" >&2
    exit 1
  fi
  sleep 2
done

others=$((SLURM_JOB_NUM_NODES - 1))
if ((others > 0)); then
  srun --nodes=$others --ntasks=$others --exclude="$head" --cpus-per-task="$cpus" \
    --no-kill --wait=0 ray start --address "$head:$port" --num-cpus "$cpus" "${node[@]}" &
fi

# In place of this shell, so that Slurm's warning reaches the solve, which then saves its plan.
exec parallel-ea solve --ray "$head:$port" --worker-timeout 5m "$@"
