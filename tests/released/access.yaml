name: access
sampling:
  samplers: [blocks, historic]
  realisations: 3
  samples: 10950
access:
  generators:
  - name: first
    capacity_mw: 7
    wind: {files: example}
  - name: second
    capacity_mw: 2
    wind: {files: example}
  - name: third
    capacity_mw: 3
    wind: {files: example}
  price_per_mwh: 74.3
  weibull:
    correlation: [0, 1]
    methods: [mixture, copula]
  demand: {files: example, peak_mw: 8}
