name: storage
wind:
  leader: {files: example}
  follower: {files: example}
demand: {files: example, shape: hourly}
turbine: {curve: e82}
sampling:
  samplers: [gibbs, blocks]
  realisations: 3
  samples: 10950
  burn_in: 0.2
  demand: by_calendar
storage:
  search: responses
  capacity_mw: {min: 0, max: 400, step: 40}
  storage_mwh: {min: 0, max: 300, step: 50}
  scenarios:
  - name: fee
    fee: [0.2, 0.3]
