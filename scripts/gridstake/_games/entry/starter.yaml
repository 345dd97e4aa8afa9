# A gridstake study of rival investors behind one line. Run it from this folder:  gridstake run study.yaml
# As it stands it uses synthetic data and made-up costs. Every key is described in the study reference.
name: NAME                          # results go to results/<name>/
seed: 1

sites:
  # Replace `example` with your own files: wind speeds, or the metered or modelled output of a plant.
  # A `solar` site takes irradiance, with the panels' place, tilt and azimuth.
  #   hill: {wind: {files: mast.csv, column: speed, unit: m/s, height_m: 80, timezone: UTC}}
  #   field: {output: {files: farm.csv, column: export_mw, rated_mw: 12, timezone: UTC}}
  hill:
    wind: {files: example, farm_spread: 0.1}    # the wind differs by about 10% between turbines
    losses: {wakes: 0.08, availability: 0.03, electrical: 0.02}    # typical: replace them with your own
  field:
    solar: {files: example, losses: 0.14}       # typical of dirt, wiring and outages: replace it with your own

price: {files: example}             # hourly prices; remove this for one price in every hour
# demand: {files: load.csv, shape: hourly, peak_mw: null}    # load on the generators' side of the line

sampling: {realisations: 8, years: 1, evenly: true}   # real years at random, none again until all are drawn

entry:
  investors:                        # in order of connection, which is the queue under LIFO
    - {name: Hill, site: hill, capex_per_kw: 1500, opex_per_kw_year: 50, max_mw: 150}
    - {name: Moor, site: hill, cost_per_mw_year: 225000, max_mw: 300}    # or give the whole yearly cost
    - {name: Solar, site: field, capex_per_kw: 450, opex_per_kw_year: 10, max_mw: 50, count: 3}    # three alike
  horizon_years: 25                 # capex is repaid over this many years
  discount_rate: 0.06               # at this rate
  price_per_mwh: 74.3               # the price level; the hourly prices give only its shape
  line_mw: {min: 0, max: 250, step: 50}    # a number, a list or a range
  line_cost_per_mw_year: 60000
  fee: [0, 0.1, 0.2, 0.3]           # the share of a delivered MWh's earning that goes to the line's owner
  rules: [pro_rata, lifo]           # one owner of everything is always solved too, as the yardstick
  # leader: Hill                    # this investor owns the line, pays no fee and commits first; slower to solve
  # Behind several constraints, or with a `network` section and a `bus` for each plant:
  # standing: [{name: Old, site: hill, capacity_mw: 30, firm: true}]
  # constraints: [{name: Feeder, limit_mw: 120, effects: {Old: 1, Hill: 1, Moor: 0.4}}]
  # upgrades: [{name: Bigger feeder, cost_per_year: 800000, adds_mw: {Feeder: 30}}]
