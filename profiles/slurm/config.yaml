# Slurm. Needs the `slurm` extra. Each rule states its own threads, memory and run time.
executor: slurm
jobs: 200
# A retry asks for twice the memory and time.
retries: 2
latency-wait: 60
# Add your site's account and partition here, or with --default-resources:
# default-resources: {slurm_account: my-account, slurm_partition: short}
