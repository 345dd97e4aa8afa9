# Whether to accept a connection, and what to build on it, on synthetic data. docs/connection.md explains every part.
name: decision
seed: 1

sites:
  hill: {wind: {files: example}}
  field: {solar: {files: example}}
price: {files: example}
turbine: {curve: e82}
sampling: {samplers: [historic]}
risk: {price: 0.1, capex: 0.08}
finance: {life_years: 25, discount_rate: 0.06, inflation: 0.02, tax: {rate: 0.25, write_off_years: 20}}

access:
  rules: [lifo]
  generators: # in order of connection
    - {name: Old Hill, site: hill, capacity_mw: 20, firm: true}
    - {name: Sunny Park, site: field, capacity_mw: 30, built: 0.6}
    - name: New Hill
      site: hill
      capacity_mw: 40
      beside: {site: field, capacity_mw: 0}
      export_mw: 40
      battery: {mwh: 0, mw: 0, trades: daily} # none in the design asked for; those tried last two hours
  constraints: # relieved in this order
    - name: Feeder
      limit_mw: {winter: 36, summer: 30}
      effects: {Old Hill: 1, New Hill: 0.6, Sunny Park: -0.2}
    - name: Transformer
      limit_mw: 42
      flow: {files: example, scale: -1} # local demand, which takes up some of the output
  seasons: {winter: [12, 1, 2], summer: [3, 4, 5, 6, 7, 8, 9, 10, 11]}
  candidate:
    generator: New Hill
    capacity_mw: {min: 10, max: 50, step: 5}
    beside_mw: [0, 10, 20]
    battery_mwh: [0, 20, 40]
    costs: # only examples
      capex_per_kw: 1300
      opex_per_kw_year: 40
      fixed: 2000000
      beside: {capex_per_kw: 450, opex_per_kw_year: 10}
      battery: {capex_per_kwh: 220, opex_per_kwh_year: 5}
