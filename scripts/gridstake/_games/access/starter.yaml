# Should I accept this connection, and how big should I build? From this folder:  gridstake run study.yaml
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

price: {files: example}           # or {files: day-ahead.csv, unit: per_mwh}. Unset: one price in all hours
turbine: {hub_height_m: 85, curve: e82}                   # or a file of m/s and kW
sampling: {samplers: [blocks], realisations: 40, years: 1, evenly: true}  # with one year of data: {samplers: [historic]}
risk: {years: [1, 10], price: 0.1, capex: 0.08}   # horizons for the loss; standard deviations, as shares

finance:                          # these figures, and the costs below, are only examples
  life_years: 25
  discount_rate: 0.06             # real
  inflation: 0.02
  ageing: 0.005
  tax: {rate: 0.25, write_off_years: 20}
  # contract: {strike_per_mwh: 80, years: 15}
  # debt: {dscr: 1.5, rate: 0.06, years: 12, max_share: 0.8}

access:
  # price_per_mwh: 80             # the price level. Unset: the mean of the price series
  rules: [lifo, pro_rata]         # the report leads with the first
  generators:                     # the queue, in order of connection
    - {name: Old, site: hill, capacity_mw: 20, firm: true}       # never cut
    - {name: Park, site: field, capacity_mw: 30, built: 0.6}     # the chance that it is ever built
    - name: Mine                                                 # your project, as you would ask for it
      site: hill
      capacity_mw: 25
      beside: {site: field, capacity_mw: 0}                      # a second plant on the same connection
      battery: {mwh: 20, mw: 10, trades: daily}                  # `trades` needs the `price` series
      # export_mw: 25                                            # the connection's size. Unset: both plants' MW

  constraints:                    # relieved in this order: usually the lowest voltage first
    - name: Feeder
      limit_mw: {winter: 36, summer: 30}
      effects: {Old: 1, Mine: 0.6, Park: -0.2}   # sensitivity factors: MW of flow for each MW of output
    - name: Transformer                          # with no `effects`, every MW counts in full
      limit_mw: 36
      # What flows before the queue, in the limit's direction. Demand takes up exports, hence -1.
      flow: {files: example, scale: -1}          # or {files: flows.csv, column: t1_mw, scale: -1}
  seasons: {winter: [12, 1, 2], summer: [3, 4, 5, 6, 7, 8, 9, 10, 11]}

  candidate:                      # every mix of these is valued
    generator: Mine
    capacity_mw: {min: 10, max: 50, step: 5}
    beside_mw: [0, 10]
    battery_mwh: [0, 20, 40]
    # place: [2]                  # other places in the queue
    costs:
      capex_per_kw: 1300
      opex_per_kw_year: 40
      fixed: 2000000              # the connection and development
      beside: {capex_per_kw: 550, opex_per_kw_year: 12}
      battery: {capex_per_kwh: 220, opex_per_kwh_year: 5}
