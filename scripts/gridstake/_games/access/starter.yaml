# How much would a curtailable connection lose? Run this from its folder:  gridstake run study.yaml
# As it stands it uses synthetic data. With NGED's curtailment files, start from `gridstake new DIR --nged FOLDER`.
name: NAME                        # results go to results/<name>/
seed: 1

sites:
  # Replace `example` with your own files. More years give a narrower band.
  #   hill: {wind: {files: mast.csv, column: speed, unit: m/s, height_m: 60, timezone: UTC}}
  #   field: {output: {files: meter.csv, column: export_mw, rated_mw: 12, timezone: Europe/London}}
  hill:
    wind: {files: example, farm_spread: 0.1}    # the wind differs by about 10% between turbines
    losses: {wakes: 0.08, availability: 0.03, electrical: 0.02}    # typical: replace them with your own
  field:
    solar: {files: example, losses: 0.14}       # typical of dirt, wiring and outages: replace it with your own

price: {files: example}           # or {files: day-ahead.csv, unit: per_mwh}; remove it for one price in all hours
turbine: {hub_height_m: 85, curve: e82}                   # or a file of m/s and kW
sampling: {samplers: [blocks], realisations: 40, years: 1}  # with one year of data: {samplers: [historic]}
risk: {years: [1, 10]}            # bands for any one year, and for the mean of ten

access:
  rules: [lifo, pro_rata]         # the report leads with the first
  generators:                     # the queue, in order of connection
    - {name: Old, site: hill, capacity_mw: 20, firm: true}       # never cut
    - {name: Park, site: field, capacity_mw: 30, built: 0.6}     # the chance that it is ever built
    - {name: Mine, site: hill, capacity_mw: 25}                  # or add `battery: {mwh: 20, mw: 10}`

  constraints:                    # relieved in this order: usually the lowest voltage first
    - name: Feeder
      limit_mw: {winter: 36, summer: 30}
      effects: {Old: 1, Mine: 0.6, Park: -0.2}   # sensitivity factors: MW of flow for each MW of output
    - name: Transformer                          # with no `effects`, every MW counts in full
      limit_mw: 36
      # What flows before the queue, in the limit's direction. Demand takes up exports, hence -1.
      flow: {files: example, scale: -1}          # or {files: flows.csv, column: t1_mw, scale: -1}
  seasons: {winter: [12, 1, 2], summer: [3, 4, 5, 6, 7, 8, 9, 10, 11]}

  candidate:                      # your project, and the other designs to try for it
    generator: Mine
    capacity_mw: {min: 10, max: 40, step: 5}
    battery_mwh: [0, 20, 40]
    place: [2, 3]
