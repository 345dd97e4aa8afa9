# Tables I and II of the Gibbs paper, on synthetic data. The chains are drawn and not stored.
name: convergence
seed: 1

wind:
  leader: {files: example}
  follower: {files: example}
demand: {files: example}

convergence:
  samples: [1000, 5000, 10000, 50000, 100000, 200000, 500000]
  at_realisations: 100
  realisations: [100, 170, 500, 1000, 5000, 10000, 50000]
  at_samples: 5000
