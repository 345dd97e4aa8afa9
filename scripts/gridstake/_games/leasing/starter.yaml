# A gridstake study: should a network operator lease its customers' roofs for PV, and at what rent and tariffs?
# Run it from this folder:  gridstake run study.yaml
# As it stands it uses synthetic data and illustrative costs. Every key is described in the study reference.
name: NAME                        # results go to results/<name>/

leasing:
  # Replace each `example` with your own files.
  #   users: {files: users.csv}   # user, area_m2, utilisation (kW per m2), site_factor; optionally load,
  #                               # annual_kwh, discount_rate and reservation_rent
  #   loads: {files: meters.csv, timezone: Europe/London}                          # kW, a column for each user
  #   pv: {files: plant.csv, column: kw, timezone: Europe/London, scale: 0.002}    # 1 over the plant's 500 kW
  #   wholesale: {files: prices.csv, timezone: Europe/London, unit: per_mwh}
  users: {files: example}
  loads: {files: example}
  pv: {files: example}
  wholesale: {files: example, scale: 0.2}                         # remove `scale` with your own prices
  residents: {files: example, annual_kwh: 900000, count: 300}     # customers who pay the tariff, but have no site
  currency: £                     # a symbol only: give every sum below in it

  tariffs:                        # what the operator may set
    retail:                       # per kWh; `start` is today's tariff
      - {name: night, hours: [23, 0, 1, 2, 3, 4, 5, 6], min: 0.10, max: 0.16, start: 0.13}
      - {name: day, hours: [7, 8, 9, 10, 11, 12, 13, 14, 15], min: 0.16, max: 0.24, start: 0.20}
      - {name: evening, hours: [16, 17, 18, 19, 20, 21, 22], min: 0.20, max: 0.28, start: 0.24}
    # The load-weighted mean may not rise above today's, unless you set `max_mean_retail`.
    rent: {min: 0, max: 20}       # per m2 a year; the operator may also offer no lease
    surplus: {min: 0.05, max: 0.12}       # per kWh that a user's own PV feeds in

  costs:
    install_per_kw: 850
    regulation_per_kw: 50         # control equipment, which only the operator's plants need
    om_per_kw_year: 10
    om_per_kwh: 0.002
    life_years: 25
    operator_discount_rate: 0.05
    user_discount_rate: 0.12      # users' hurdle rate
  sites:
    min_area_m2: 200
    build_shares: [0.5, 1]        # a user may build on half of its site, or on all
    reservation_rent: 1.5         # per m2 a year: what a user wants for having a tenant. At 0, roofs go for nothing
  connection: {import_charge_per_kwh: 0.02}       # add `export_limit_kw` if exports are limited
  ancillary: {price_per_kw_year: 10}              # or `hourly_price: {files: reserve.csv, unit: per_mwh}`
  # storage: {power_kw: 200, energy_kwh: 400, fee_per_kwh: 0.01, fee_per_kw_year: 30}
