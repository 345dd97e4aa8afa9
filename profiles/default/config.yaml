# One machine, every core.
cores: all
rerun-incomplete: true
# The workflow locks each results folder itself, with a lock that a crash cannot leave behind.
nolock: true
# Jobs are few and alike, so starting a solver to choose among them costs more than it saves.
scheduler: greedy
# Each rule has a fingerprint of its code among its params, so the time of a script need not count.
rerun-triggers: [mtime, params, input]
