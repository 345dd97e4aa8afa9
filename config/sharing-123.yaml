# The 123-node study of Xu et al., as published, but for its unpublished series and weights, which are synthetic here,
# and for panels at 1.50 $/W, as none pay at its 3.05. It needs a balanced IEEE 123-node feeder as two tables, in the
# folder that you run it from. docs/sharing.md gives their columns, and a public source.
name: sharing-123
seed: 1

sharing:
  feeder:
    buses: {files: ieee123_bus.csv}
    branches: {files: ieee123_branch.csv}
  # 108 and 100 stand in for the paper's 119 and 120, which are gone once the feeder's switches are merged.
  prosumers: [5, 14, 19, 26, 35, 38, 43, 47, 51, 55, 63, 75, 77, 84, 86, 93, 103, 112, 108, 100]
  weights: random             # from -10 to 10, as in the paper

  series:
    load: {files: example}
    pv: {files: example}
    price: {files: example}
  scenarios: {reduction: separate, load: 5, pv: 5, price: 5}

  market: {markup_per_kwh: 0.049, emissions_per_kwh: 0.0125, fee: 0.05}
  panels:
    watts: 200
    cost_per_w: 1.50
    cost_sweep_per_w: {min: 0.5, max: 3.5, step: 0.05}
    hosting_kw: 8000          # the paper builds 6,000 kW, which is more than the feeder's load
  limits: {min_pu: 0.90, max_pu: 1.10}
