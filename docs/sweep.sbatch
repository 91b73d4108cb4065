#!/bin/bash
#SBATCH --job-name=nullcone
#SBATCH --array=0-15
#SBATCH --cpus-per-task=8
#SBATCH --time=01:00:00

# Every task does its own share of the base points. Submit it again to finish what time cut short.
nullcone sweep --l 0:100 --r0 4:20:0.05 --t 0:240:0.1 --out sweep-slurm \
    --shard "$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN))/$SLURM_ARRAY_TASK_COUNT" \
    --threads "$SLURM_CPUS_PER_TASK"
