# Headroom at every bus of a made-up 132 kV network, on synthetic weather. docs/network.md explains every part.
name: network

sites:
  hill:
    wind: {files: example, farm_spread: 0.1}
    losses: {wakes: 0.08, availability: 0.03, electrical: 0.02}
  field:
    solar: {files: example, losses: 0.14}
turbine: {curve: e82}
demand: {files: example}
sampling: {samplers: [historic]}

network:
  file: example # or pandapower's JSON, a MATPOWER case, or a folder of PyPSA's CSV files
  outages: n-1
  outage_rating: 1.1
  follows: {load: demand, wind: hill, solar: field} # the hydro keeps its set point

access:
  rules: [lifo, pro_rata]
  generators: # accepted already, in order of connection
    - {name: Sunny Park, site: field, capacity_mw: 40, bus: Harbour}
    - {name: Cairn Wind, site: hill, capacity_mw: 20, bus: Cairnhead}
    - {name: West Wind, site: hill, capacity_mw: 30, bus: Westness}
  headroom: {site: hill, capacity_mw: 60} # the next to apply
