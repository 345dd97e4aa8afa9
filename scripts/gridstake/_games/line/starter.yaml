# A gridstake study. Run it from this folder:  gridstake run study.yaml
# As it stands it uses synthetic data. Every key is described in the study reference.
name: NAME                        # results go to results/<name>/
seed: 1

wind:
  # Replace `example` with your own files: MIDAS, NOAA, or any table of time and speed.
  #   leader: {files: [data/908/*.csv]}
  #   follower: {files: [data/mast.xlsx], column: speed, unit: m/s, height_m: 40, timezone: UTC}
  leader: {files: example}        # where the line's investor builds
  follower: {files: example}      # where the local generators build
  max_gap_hours: 5                # shorter gaps are interpolated

demand:
  files: example                  # NESO's demanddata_*.csv, or any table of time and power
  shape: profile                  # the mean of each hour and season; or `hourly`, the real series
  peak_mw: 150                    # or null, to leave your own MW alone

turbine: {hub_height_m: 85, roughness_m: 0.03, curve: sigmoid}     # or e82, or a file of m/s and kW

sampling:
  samplers: [blocks, gibbs]       # blocks shows good and bad years; historic is the record itself
  realisations: 48
  samples: 50000

line:
  capacity_mw: {min: 0, max: 400, step: 2}
  price_per_mwh: 74.3
  line_cost: 230000000
  discount_rate: 0
  confidence: 0.9                 # a fee works if it does so in this share of the futures
  scenarios:                      # costs and fee are fractions of the price: a number, a list or a range
    - {name: base, leader_cost: 0.30, follower_cost: 0.28, fee: 0.26}
    - {name: fee, leader_cost: 0.30, follower_cost: 0.28, fee: {min: 0, max: 0.8, step: 0.02}}
