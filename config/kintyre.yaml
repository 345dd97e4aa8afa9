# The Kintyre-Hunterston case study as published, on the real records and the paper's grid, so `refine` is off.
# Fetch the records first, with a CEDA token in CEDA_TOKEN:  gridstake download kintyre
name: kintyre
seed: 1

wind:
  leader:                                # Machrihanish
    files: [resources/downloads/midas/908/*.csv]
    station: 908
    download: {years: {min: 1999, max: 2015}}
  follower:                              # Islay, Port Ellen
    files: [resources/downloads/midas/23417/*.csv]
    station: 23417
    download: {years: {min: 1999, max: 2015}}
demand:
  files: [resources/downloads/neso/demanddata_*.csv]
  download: {years: {min: 2006, max: 2015}}

sampling: {samplers: [gibbs, blocks], realisations: 170, samples: 50000}

line: {}
