-- A band over realisations. Summing in order makes the mean the same on any number of threads.
CREATE MACRO spread(x) AS {
    'mean': avg(x ORDER BY x),
    'min': min(x),
    'max': max(x),
    'p10': quantile_cont(x, 0.1),
    'p50': quantile_cont(x, 0.5),
    'p90': quantile_cont(x, 0.9)
};
