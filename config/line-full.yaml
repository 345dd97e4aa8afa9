# The published study at its full size, on synthetic data: 170 Gibbs chains of 50,000 samples,
# 1002 x 1002 capacities and 93 cases. It keeps to the paper's grid, so `refine` is off. It writes about 2 GB.
name: line-full
seed: 1

wind:
  leader: {files: example}
  follower: {files: example}
demand: {files: example}

sampling: {samplers: [gibbs], realisations: 170, samples: 50000, burn_in: 0.2}

line: {}
