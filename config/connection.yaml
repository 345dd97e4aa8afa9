# A curtailable connection behind two constraints, on synthetic data. docs/connection.md explains every part.
name: connection
seed: 1

sites:
  hill: {wind: {files: example}}
  coast: {wind: {files: example}}
  field: {solar: {files: example}}
price: {files: example}
turbine: {curve: e82}
sampling: {samplers: [blocks], realisations: 40, years: 1}

access:
  rules: [lifo, pro_rata]
  generators: # in order of connection
    - {name: Old Hill, site: hill, capacity_mw: 20, firm: true}
    - {name: Sunny Park, site: field, capacity_mw: 30, built: 0.6}
    - {name: Coast Wind, site: coast, capacity_mw: 15, built: 0.7}
    - {name: New Hill, site: hill, capacity_mw: 25, battery: {mwh: 20, mw: 10}}
  constraints: # relieved in this order
    - name: Feeder
      limit_mw: {winter: 36, summer: 30}
      effects: {Old Hill: 1, New Hill: 0.6, Sunny Park: -0.2}
    - name: Transformer
      limit_mw: 42
      reverse_limit_mw: 60
      flow: {files: example, scale: -1} # local demand, which takes up some of the output
  seasons: {winter: [12, 1, 2], summer: [3, 4, 5, 6, 7, 8, 9, 10, 11]}
  candidate:
    generator: New Hill
    capacity_mw: {min: 5, max: 40, step: 5}
    battery_mwh: [0, 20, 40, 80]
    place: [2, 3, 4]
