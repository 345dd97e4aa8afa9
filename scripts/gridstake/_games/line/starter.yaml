# An investor builds a line and a plant, and another pays to use the line. What gets built, and what does it earn?
# Run this from its folder:  gridstake run study.yaml
# As it stands it uses synthetic data and indicative costs. Every key is described in the study reference.
name: NAME                        # results go to results/<name>/

sites:
  # Replace `example` with your own files. `gridstake inspect FILE --as wind` prints the lines for one.
  #   hill: {wind: {files: mast.csv, column: Spd80mN, unit: m/s, timezone: UTC}}
  #   coast: {output: {files: meter.csv, column: export_mw, rated_mw: 12}}
  #   field: {solar: {files: pvgis.csv}}
  hill:
    wind: {files: example, farm_spread: 0.1}    # the wind differs by about 10% between turbines
    losses: {wakes: 0.08, availability: 0.03, electrical: 0.02}    # typical: replace them with your own
  coast:
    wind: {files: example, farm_spread: 0.1}
    losses: {wakes: 0.08, availability: 0.03, electrical: 0.02}

turbine: {hub_height_m: 100, curve: e82}    # or a file of m/s and kW
demand: {flat_mw: 100}            # what the line can take; or a series: {files: load.csv, shape: hourly, peak_mw: null}
price: {files: example}           # hourly prices, such as {files: day-ahead.csv}; without them all hours earn alike

sampling: {realisations: 32, years: 3, evenly: true}   # three real years each, none again until all are drawn

line:
  leader_site: hill               # the leader pays for the line, and builds first
  follower_site: coast            # the follower pays the leader a fee for each MWh carried
  # Onshore wind in DESNZ's Electricity Generation Costs 2025, in 2024 pounds, with its life and hurdle rate. For large
  # solar it gives 647 and 9.1, over 38 years. All are indicative: they were taken from a second-hand copy.
  costs:
    leader: {capex_per_kw: 1696, opex_per_kw_year: 39.9}
    follower: {capex_per_kw: 1696, opex_per_kw_year: 39.9}
  horizon_years: 35
  discount_rate: 0.076
  line_cost: 40000000             # made up: put in your own quote
  price_per_mwh: 90               # the mean price over the life, also made up; hourly prices give only its shape
  capacity_mw: {min: 0, max: 300, step: 5}
  refine: true                    # find capacities between those steps, to 0.1 MW
  scenarios:                      # the fee is a share of the price: a number, a list or a range
    - {name: base, fee: 0.1}
    - {name: fee, fee: {min: 0, max: 0.6, step: 0.05}}

risk:
  years: [1, 10]                  # horizons for the weather risk, beside the project's life
  price: 0.15                     # how far the life's mean price may be out: a standard deviation, as a share
  capex: 0.1                      # the same for the cost of plant and line

# As it stands, money is before tax. To choose by NPV after tax, use these, and an after-tax discount_rate above.
# finance:
#   inflation: 0.02
#   ageing: 0.005                   # the share of output lost each year
#   tax: {rate: 0.25, write_off_years: 20}
#   contract: {strike_per_mwh: 90, years: 15}
#   debt: {dscr: 1.4, rate: 0.06, years: 15, max_share: 0.75}
