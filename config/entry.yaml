# Five rival investors behind one line, on synthetic data: what Pro Rata and LIFO bring, and waste against one owner.
# The model is gridstake's own extension of the line game, so this reproduces no paper. The costs are illustrative.
name: entry
seed: 1

sites:
  hill: {wind: {files: example}}
  coast: {wind: {files: example}}
  field: {output: {files: example}}  # A solar farm.
price: {files: example}
demand: {files: example, peak_mw: 30}  # Local load, which needs no line.

sampling: {realisations: 16, years: 1}

entry:
  investors:  # In order of connection. Hill is cheap but small, and Coast is large but dear.
    - {name: Hill, site: hill, capex_per_kw: 1500, opex_per_kw_year: 50, max_mw: 200}
    - {name: Coast, site: coast, capex_per_kw: 2100, opex_per_kw_year: 60, max_mw: 500}
    - {name: Solar, site: field, capex_per_kw: 450, opex_per_kw_year: 10, max_mw: 60, count: 3}
  horizon_years: 25
  discount_rate: 0.06
  line_mw: {min: 0, max: 400, step: 50}
  line_cost_per_mw_year: 60000
  fee: {min: 0, max: 0.4, step: 0.05}
  price_per_mwh: 74.3
  rules: [pro_rata, lifo]
