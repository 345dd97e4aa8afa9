# The sweeps of Andoni et al. (2017), solved on the record itself. The record here is synthetic.
# It keeps to the paper's grid, so `refine` is off.
name: line-historic

wind:
  leader: {files: example}
  follower: {files: example}
demand: {files: example}

sampling: {samplers: [historic]}

line:
  capacity_mw: {min: 0, max: 415, step: 0.5}
  scenarios:
    - {name: base, leader_cost: 0.30, follower_cost: 0.28, fee: 0.26}
    - {name: follower_cost, leader_cost: 0.30, follower_cost: {min: 0.06, max: 0.52, step: 0.02}, fee: 0.26}
    - {name: leader_cost, leader_cost: {min: 0.14, max: 0.50, step: 0.02}, follower_cost: 0.30, fee: 0.26}
    - {name: fee, leader_cost: 0.26, follower_cost: 0.20, fee: {min: 0, max: 0.76, step: 0.02}}
