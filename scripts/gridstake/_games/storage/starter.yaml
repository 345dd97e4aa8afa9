# Does a battery pay behind a constrained line, and how large should it be?
# Run it from this folder:  gridstake run study.yaml
# As it stands it uses synthetic data and round, illustrative costs. Every key is described in the study reference.
name: NAME                        # results go to results/<name>/
seed: 1

sites:
  # Replace `example` with your own files: wind speeds, or a plant's metered or modelled output.
  #   hill: {wind: {files: data/mast.csv, column: speed, unit: m/s, height_m: 40, timezone: UTC}}
  #   field: {output: {files: data/farm.csv, column: export_mw, rated_mw: 12}}
  hill:
    wind: {files: example, farm_spread: 0.1}    # the wind differs by about 10% between turbines
    losses: {wakes: 0.08, availability: 0.03, electrical: 0.02}    # typical: replace them with your own
  field: {output: {files: example}}   # the example is a solar farm

demand:                           # at the far end of the line
  files: example                  # NESO's demanddata_*.csv, or any table of time and power
  shape: profile                  # the mean of each hour and season; or `hourly`, the real series
  peak_mw: 150                    # or null, to leave your own MW alone

sampling:
  samplers: [blocks]              # real years, drawn at random; historic is the whole record in order
  realisations: 20
  years: 1
  evenly: true                    # no year is drawn again until all have been

finance:                          # players choose by their NPV after tax
  life_years: 25
  discount_rate: 0.06             # real
  inflation: 0.02
  tax: {rate: 0.25}

storage:
  leader_site: hill               # the leader builds a plant here, and the line
  follower_site: field            # the follower builds here, and pays the leader a fee to use the line
  capacity_mw: {min: 0, max: 400, step: 10}     # what each of them can build
  line_mw: [0, 100, 125, 150]
  storage_mwh: {min: 0, max: 600, step: 10}     # what the battery's investor can build
  search: responses               # quick; confirm a decision with `exhaustive`
  battery:
    mw_per_mwh: 0.5               # a two-hour battery
    floor: 0.1                    # the lowest state of charge
    charge_efficiency: 0.93
    discharge_efficiency: 0.93
  local_share: 0.2                # demand beside the plants, as a share of the demand at the far end
  price_per_mwh: 75               # the same in every hour: the battery stores surplus, and does not trade on prices
  costs:
    leader: {capex_per_kw: 1300, opex_per_kw_year: 40}
    line: {capex_per_kw: 800, opex_per_kw_year: 10}
    follower: {capex_per_kw: 450, opex_per_kw_year: 10}
    # In place of `storage_cost` below:
    # battery: {capex_per_kwh: 150, opex_per_kwh_year: 3, finance: {life_years: 15}}
  scenarios:                      # each value is a number, a list or a range
    - &base
      name: base
      fee: 0.20                   # per MWh that the line carries, as a share of the price
      surplus_price: 0.10         # what the battery pays for output that would be curtailed, likewise
      storage_cost: 10000         # a year, per MWh of battery: annualised capex, and opex
    - <<: *base                   # the base case again, with the battery's cost swept
      name: storage_cost
      storage_cost: {min: 2500, max: 15000, step: 2500}
