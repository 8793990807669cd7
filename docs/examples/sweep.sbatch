#!/bin/bash
# sbatch sweep.sbatch EXPERIMENT. If the time runs out, submit it again and the sweep resumes.
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=32
#SBATCH --time=01:00:00
mpirun --bind-to none ceifa run "$1" --threads "$SLURM_CPUS_PER_TASK"
