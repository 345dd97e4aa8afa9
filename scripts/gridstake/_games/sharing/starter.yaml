# How much rooftop PV should a group of neighbours buy, if they can sell the surplus to others on their feeder?
# Run it from this folder:  gridstake run study.yaml
# As it stands it uses a test feeder, synthetic series and made-up tariffs. The study reference describes every key.
name: NAME                        # results go to results/<name>/

sharing:
  # Your feeder: {buses: {files: buses.csv}, branches: {files: branches.csv}}, or {matpower: {files: case.m}}
  feeder: case33
  prosumers:                      # the buses that buy panels, and the kW that their roofs hold
    - {bus: 6, max_kw: 250}
    - {bus: 14, max_kw: 400}
    - {bus: 24, max_kw: 900}
    - {bus: 30, max_kw: 600}
  weights: 0                      # the others will pay up to retail, plus weight x emissions_per_kwh

  series:
    # Your own: {files: hourly.csv, column: load_kw, timezone: America/Chicago}
    load: {files: example}        # a shape, which scales each bus's peak load
    # bus_loads: {files: meters.csv, unit: kW, timezone: America/Chicago}    # columns headed 2, 3, ... or Bus 2, ...
    pv: {files: example, rated_kw: 1}     # with the rating of the plant that gave the series
    # With no PV record, define a solar site under `sites`, and write  pv: {site: roof, year: 2015}
    first_hour: 5                 # only these hours are counted, so cover all of daylight
    last_hour: 19

  currency: $
  market:
    retail_per_kwh:               # the first period that covers an hour counts; one number is a flat rate
      - {per_kwh: 0.21, hours: [16, 17, 18, 19, 20], days: weekdays}
      - {per_kwh: 0.13}
    export_per_kwh: 0.04          # leave a tariff out to have it follow a wholesale `series.price`
    max_premium_per_kwh: -0.02    # neighbours get at least 2 cents off retail; 0 allows retail itself
    emissions_per_kwh: 0.0125
    fee: 0.05                     # the platform's share of sales to neighbours
    network_charge_per_kwh: 0.01  # what the network operator and levies take from each kWh sold to them

  panels:
    watts: 400
    cost_per_w: 1.60              # installed
    cost_sweep_per_w: {min: 0.8, max: 3.0, step: 0.1}
    om_per_kw_year: 20
    life_years: 25
    discount_rate: 0.06

  scenarios: {reduction: joint, days: 15}     # `none` plans on every day, and takes longer
  limits: {min_pu: 0.90, max_pu: 1.05}
