# One machine, every core.
cores: all
rerun-incomplete: true
# A job that fails, or a variant that runs out of memory, does not stop those that can go on without it.
keep-going: true
# The workflow locks each results folder itself, with a lock that a crash cannot leave behind.
nolock: true
# Jobs are few and alike, so starting a solver to choose among them costs more than it saves.
scheduler: greedy
# The workflow knows which jobs are stale. Other triggers would only start some that then find nothing to do.
rerun-triggers: [mtime]
