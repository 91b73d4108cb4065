#!/bin/bash
#SBATCH --job-name=nullcone
#SBATCH --array=0-15
#SBATCH --cpus-per-task=8
#SBATCH --time=01:00:00

# The base points are dealt into this many shards, and each task does the shard of its own index. So
# tasks that failed can be sent again alone, as with `sbatch --array=3,7`. Keep it equal to the size of
# the whole array above.
shards=16

nullcone sweep --l 0:100 --r0 4:20:0.05 --t 0:240:0.1 --out sweep-slurm \
    --shard "$((SLURM_ARRAY_TASK_ID % shards))/$shards" \
    --threads "${SLURM_CPUS_PER_TASK:-1}"
