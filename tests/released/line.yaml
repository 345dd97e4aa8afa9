name: line
wind:
  leader: {files: example}
  follower: {files: example}
demand: {files: example}
sampling:
  samplers: [gibbs, blocks, historic]
  realisations: 3
  samples: 10950
convergence:
  samples: [1000, 2000]
  at_realisations: 10
  realisations: [10, 20]
  at_samples: 1000
line:
  capacity_mw: {min: 0, max: 300, step: 30}
  access_rules: [pro_rata, lifo, rota, frr, pro_rata_lifetime]
  discount_rate: 0.03
  scenarios:
  - {name: base, leader_cost: 0.3, follower_cost: 0.28, fee: 0.26}
  - name: fee
    leader_cost: 0.26
    follower_cost: 0.2
    fee: {min: 0, max: 0.8, step: 0.2}
