# Where on this network could a plant connect, and what would it lose? From this folder:  gridstake run study.yaml
# As it stands it uses synthetic data for the weather and the demand.
name: NAME                        # results go to results/<name>/

sites:
  # Replace `example` with your own files, for the same years as the demand.
  #   hill: {wind: {files: mast.csv, column: speed, unit: m/s, height_m: 60, timezone: UTC}}
  hill:
    wind: {files: example, farm_spread: 0.1}    # the wind differs by about 10% between turbines
    losses: {wakes: 0.08, availability: 0.03, electrical: 0.02}    # typical: replace them with your own
  field:
    solar: {files: example, losses: 0.14}       # typical of dirt, wiring and outages: replace it with your own
turbine: {hub_height_m: 85, curve: e82}
demand: {files: example}          # gives the loads their shape. With your own files, add `shape: hourly`
sampling: {samplers: [historic]}

network:
  file: $file
  outages: $outages                    # none, n-1, or a list of branches, such as [$branch]
  outage_rating: 1.0              # after an outage, a branch may carry this multiple of its rating
  follows:                        # gives hours to the file's own load and plant. The rest keep their set points
$follows

access:
  headroom: {site: hill, capacity_mw: $capacity_mw}    # this plant is tried at every bus, last in the queue
  # For projects at known buses, list them in order of connection, and name yours as the candidate.
  # generators:
  #   - {name: Mine, site: hill, capacity_mw: $capacity_mw, bus: $bus}
  # candidate: {generator: Mine, costs: {capex_per_kw: 1300, opex_per_kw_year: 40}}
