# The 33-node study of Xu et al., as published, but for two things: load, PV and prices are synthetic, as the paper's
# are not public; and panels cost 1.50 $/W, as none pay at its 3.05. As in the paper, PV is scaled to its best hour and
# consumers may be charged far above retail. For a study of your own, start from `gridstake new DIR --for sharing`.
name: sharing
seed: 1

sharing:
  feeder: case33              # or {buses: {files: ...}, branches: {files: ...}}, or {matpower: {files: ...}}
  prosumers: published        # or [2, 3, {bus: 6, max_kw: 250}], or {files: ...}
  weights: published          # or one number, {4: 8.2, 5: -7.5, ...}, {files: ...} or random

  series:
    load: {files: example}    # or {files: load.csv, column: mw, timezone: America/Chicago}
    pv: {files: example}
    price: {files: example}   # your own prices need `unit: per_mwh` or `unit: per_kwh`

  # The plan is made on 5 x 5 x 5 typical days. `joint` keeps whole days together, and `none` keeps them all.
  scenarios: {reduction: separate, load: 5, pv: 5, price: 5}

  market: {markup_per_kwh: 0.049, emissions_per_kwh: 0.0125, fee: 0.05}
  panels:
    watts: 200
    cost_per_w: 1.50          # the published study has 3.05, which the sweep includes
    cost_sweep_per_w: {min: 0.5, max: 3.5, step: 0.05}

  method: scan                # or mpec, with fewer scenarios: try 2 x 2 x 2
  limits: {min_pu: 0.90, max_pu: 1.10}
