# The whole case of Zhang and others (2024), kept as published: the six sites of the `leasing` study, with 800 residents
# who do not play, O&M charged per kWh, an hourly ancillary price and storage fee, and 58 typical days.
# The paper gives no hourly series, tariff bounds or storage size, so those here are synthetic.
name: leasing-residents
seed: 1

leasing:
  users: {files: example}
  loads: {files: example}
  residents: {files: example, annual_kwh: 3000000, count: 800}
  pv: {files: example}
  wholesale: {files: example}
  days: typical

  # Tariffs and the other costs are the defaults, which `leasing` spells out.
  costs: {om_per_kw_year: 0, om_per_kwh: 0.174}     # the paper's 222 per kW a year, over the synthetic yield
  sites: {min_area_m2: 200, max_total_kw: 2000}
  connection: {import_charge_per_kwh: 0.08}
  ancillary: {hourly_price: {files: example}}       # 240 per kW over a year
  storage: {power_kw: 200, energy_kwh: 400, hourly_fee: {files: example}, fee_per_kw_year: 200}
