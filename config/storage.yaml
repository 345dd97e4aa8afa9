# The five sweeps of Andoni and others (2021), with their settings and grid exactly as published, on synthetic data.
# The grid has 501 x 6 strategies for the leader, 501 for the follower and 301 sizes of battery. Each of the 181 cases
# is solved with and without storage. For a study of your own, start from `gridstake new DIR --for storage`.
name: storage
seed: 1

wind:
  leader: {files: example}
  follower: {files: example}
demand: {files: example, shape: hourly}  # As in the paper. Only the years that have both wind and demand are used.

sampling:
  samplers: [gibbs, blocks]  # Gibbs is the paper's. Blocks keeps real runs of weather, which decide what a battery earns.
  realisations: 20
  samples: 10950  # One year, after the burn-in.
  burn_in: 0.2
  demand: by_calendar

storage:
  search: responses  # `exhaustive` simulates all 453 million strategies of every realisation.
  capacity_mw: {min: 0, max: 500, step: 1}
  line_mw: [0, 75, 100, 125, 150, 175]
  storage_mwh: {min: 0, max: 300, step: 1}
  battery: {floor: 0.2, ceiling: 1, charge_efficiency: 0.9, discharge_efficiency: 0.9, mw_per_mwh: 0.5, self_discharge: 0}
  local_share: 0.2
  # Unless a scenario says otherwise: leader_cost 0.36, follower_cost 0.30, fee 0.30 and surplus_price 0.10, all as
  # fractions of the price; and storage_cost 15000 per MWh a year.
  scenarios:
    - {name: leader_cost, leader_cost: {min: 0.10, max: 0.70, step: 0.02}}
    - {name: follower_cost, leader_cost: 0.30, follower_cost: {min: 0.10, max: 0.70, step: 0.02}}
    - {name: storage_cost, storage_cost: {min: 4500, max: 24000, step: 750}}
    - {name: fee, fee: {min: 0.10, max: 0.90, step: 0.02}}
    - {name: surplus_price, surplus_price: {min: 0, max: 1, step: 0.02}}
