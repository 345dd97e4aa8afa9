# Self-build or lease, for the six sites of Zhang and others (2024). Their areas, capacities and costs are kept as the
# paper implies them. The loads, PV, wholesale prices and tariff bounds were never published, so those here are synthetic.
# `leasing-residents` adds the rest of the paper's case. For your own: gridstake new DIR --for leasing
#
# The outcome is mixed, for three reasons:
# - A leased kW earns 240 a year in ancillary income and costs only 42 more, so the operator wants sites.
# - Users 1, 3 and 5 use little by day. Their own PV would earn little more than the surplus tariff, which barely
#   repays it, so the lowest rent wins them.
# - Users 2, 4 and 6 use most by day, when their own PV saves the full retail tariff. Winning them takes a higher
#   rent, and there is one rent for all: paying it on every site would cost more than their sites bring in.
name: leasing
seed: 1

leasing:
  users: {files: example}         # your own: user, area_m2, utilisation, site_factor, and optionally load
  loads: {files: example}         # kW, a column for each user: {files: loads.csv, timezone: Asia/Shanghai}
  pv: {files: example}            # output per kW installed
  wholesale: {files: example}     # your own prices need `unit: per_mwh` or `unit: per_kwh`
  days: all                       # or `typical`: the paper's 52 sampled and 6 extreme days
  currency: ¥

  tariffs:
    retail:                       # per kWh; `start` is the tariff before the game
      - {name: night, hours: [22, 23, 0, 1, 2, 3, 4, 5], min: 0.35, max: 0.55, start: 0.45}
      - {name: day, hours: [6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16], min: 0.80, max: 1.05, start: 0.90}
      - {name: evening, hours: [17, 18, 19, 20, 21], min: 0.90, max: 1.25, start: 1.10}
    # Without `max_mean_retail`, the load-weighted mean may not rise above its value at the start.
    rent: {min: 20, max: 240}     # per square metre a year
    surplus: {min: 0.37, max: 0.60}

  costs:                          # annuities of 298 a kW for users and 340 for the operator
    install_per_kw: 2925
    regulation_per_kw: 413
    om_per_kw_year: 222
    life_years: 20
    operator_discount_rate: 0.08
    user_discount_rate: 0.08
  sites: {min_area_m2: 200, max_total_kw: 2000, build_shares: [1]}
  connection: {import_charge_per_kwh: 0.08}
  ancillary: {price_per_kw_year: 240}
  storage: {power_kw: 200, energy_kwh: 400, fee_per_kwh: 0.05, fee_per_kw_year: 200}

  behaviour: {expectation: 0}     # the second way to choose, at the game's retail and surplus tariffs
  solver: {time_limit_seconds: 300}
