# Curtailment rules, on synthetic data: first what each costs a queue of generators, then what gets built under each.
name: access
seed: 1

# The maker's table for an Enercon E82, as the paper does not publish the curve of its comparison.
turbine: {curve: e82}
# Each future is two whole years of the example record. Rota and FRR depend on the order of hours, which blocks keeps.
sampling: {samplers: [blocks], realisations: 32, samples: 22000}

access:
  # The paper's three generators, in order of connection. For your own, write `wind: {files: my/wind.csv}`.
  generators:
    - {name: first, capacity_mw: 7, wind: {files: example}}
    - {name: second, capacity_mw: 2, wind: {files: example}}
    - {name: third, capacity_mw: 3, wind: {files: example}}
  limit_mw: 6 # Or a series: `demand: {files: my/demand.csv, shape: hourly, peak_mw: null}`.
  rules: [lifo, rota, pro_rata, frr]
  price_per_mwh: 74.3
  # The same generators on the paper's synthetic wind. Remove this to keep to the wind files.
  weibull:
    correlation: {min: 0, max: 1, step: 0.1}
    methods: [mixture, copula]

# The rest is the line game. The comparison above runs without it.
wind:
  leader: {files: example}
  follower: {files: example}
demand: {files: example}

line:
  # Rota and FRR pass over every hour for each pair of capacities, so halving the step takes four times as long.
  capacity_mw: {min: 0, max: 450, step: 5}
  access_rules: [pro_rata, lifo, rota, frr, pro_rata_lifetime]
  scenarios:
    - {name: base, leader_cost: 0.30, follower_cost: 0.28, fee: 0.26}
    - {name: fee, leader_cost: 0.26, follower_cost: 0.20, fee: {min: 0, max: 0.8, step: 0.04}}
