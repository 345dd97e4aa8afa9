# Any scheduler whose submit command takes a script. Needs the `cluster` extra.
# Copy this folder and change the three commands. As it stands it speaks to Slurm; docs/clusters.md has others.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  sbatch --parsable --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
  --output=.snakemake/log/job-%j.out
# Without this, a job that the scheduler kills never reports back, and the run waits for ever.
cluster-generic-status-cmd: gridstake job-status slurm
cluster-generic-cancel-cmd: scancel
jobs: 200
# A retry asks for twice the memory and time.
retries: 2
latency-wait: 60
