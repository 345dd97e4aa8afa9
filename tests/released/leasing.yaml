name: leasing
leasing:
  users: {files: example}
  loads: {files: example}
  pv: {files: example}
  wholesale: {files: example}
  days: all
  currency: ¥
  tariffs:
    retail:
    - name: night
      hours: [22, 23, 0, 1, 2, 3, 4, 5]
      min: 0.35
      max: 0.55
      start: 0.45
    - name: day
      hours: [6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]
      min: 0.8
      max: 1.05
      start: 0.9
    - name: evening
      hours: [17, 18, 19, 20, 21]
      min: 0.9
      max: 1.25
      start: 1.1
    rent: {min: 20, max: 240}
    surplus: {min: 0.37, max: 0.6}
  costs: {install_per_kw: 2925, regulation_per_kw: 413, om_per_kw_year: 222, life_years: 20, operator_discount_rate: 0.08,
    user_discount_rate: 0.08}
  sites:
    min_area_m2: 200
    max_total_kw: 2000
    build_shares: [1]
  connection: {import_charge_per_kwh: 0.08}
  ancillary: {price_per_kw_year: 240}
  storage: {power_kw: 200, energy_kwh: 400, fee_per_kwh: 0.05, fee_per_kw_year: 200}
  behaviour: {expectation: 0}
  solver: {time_limit_seconds: 300}
