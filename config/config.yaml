# The quick example: the line game on synthetic data, from a coarse grid. `gridstake run` runs it.
name: example
seed: 1

wind:
  leader: {files: example}
  follower: {files: example}
demand: {files: example}

sampling:
  samplers: [blocks, gibbs]
  realisations: 32
  samples: 22000

line:
  capacity_mw: {min: 0, max: 400, step: 2.5}
  refine: true  # capacities may lie between those of the grid
  scenarios:
    - {name: base, leader_cost: 0.30, follower_cost: 0.28, fee: 0.26}
    - {name: fee, leader_cost: 0.26, follower_cost: 0.20, fee: {min: 0, max: 0.8, step: 0.02}}
