name: sharing
sharing:
  feeder: case33
  prosumers: published
  weights: published
  series:
    load: {files: example}
    pv: {files: example}
    price: {files: example}
  scenarios: {reduction: separate, load: 2, pv: 2, price: 2}
  market: {markup_per_kwh: 0.049, emissions_per_kwh: 0.0125, fee: 0.05}
  panels:
    watts: 200
    cost_per_w: 1.5
    cost_sweep_per_w: {min: 0.5, max: 3.5, step: 0.05}
  method: scan
  limits: {min_pu: 0.9, max_pu: 1.1}
