# Five rivals on a made-up 132 kV network, on synthetic weather: where they build, and which reinforcement pays.
# The model is gridstake's own, so this reproduces no paper. The costs are illustrative. docs/entry.md explains it.
name: rivals

sites:
  hill:
    wind: {files: example, farm_spread: 0.1}
    losses: {wakes: 0.08, availability: 0.03, electrical: 0.02}
  coast:
    wind: {files: example, farm_spread: 0.1}
    losses: {wakes: 0.08, availability: 0.03, electrical: 0.02}
  field:
    solar: {files: example, losses: 0.14}
turbine: {curve: e82}
demand: {files: example}
price: {files: example}
sampling: {realisations: 3, years: 1, evenly: true}

network:
  file: example  # Or pandapower's JSON, a MATPOWER case, or a folder of PyPSA's CSV files.
  outages: n-1
  outage_rating: 1.1
  follows: {load: demand, wind: hill, solar: field}

finance: {inflation: 0.02, ageing: 0.005, tax: {rate: 0.25, write_off_years: 20}}
risk: {price: 0.1, capex: 0.05}

entry:
  standing:  # Built already, and curtailable. The network file's own plant is firm.
    - {name: Old Cairn, site: hill, bus: Cairnhead, capacity_mw: 20}
  investors:  # In order of connection.
    - {name: West Wind, site: coast, bus: Westness, capex_per_kw: 1350, opex_per_kw_year: 45, max_mw: 250}
    - {name: Fell Wind, site: hill, bus: Highfell, capex_per_kw: 1250, opex_per_kw_year: 45, max_mw: 250}
    - {name: Glen Wind, site: hill, bus: Glenfoot, capex_per_kw: 1450, opex_per_kw_year: 45, max_mw: 250}
    - {name: Port Solar, site: field, bus: Harbour, capex_per_kw: 380, opex_per_kw_year: 8, max_mw: 250}
    - {name: East Solar, site: field, bus: Eastmains, capex_per_kw: 380, opex_per_kw_year: 8, max_mw: 250}
  price_per_mwh: 74.3
  upgrades:  # Each raises some ratings, and is compared with having none.
    - {name: Middle link, cost_per_year: 500000, adds_mw: {Crossford-Cairnhead: 60, Millbrae-Crossford: 40}}
    - {name: North link, cost_per_year: 300000, adds_mw: {Longmoor-Cairnhead: 50}}
    - name: Both links
      cost_per_year: 800000
      adds_mw: {Crossford-Cairnhead: 60, Millbrae-Crossford: 40, Longmoor-Cairnhead: 50}
