"""A plan as Snakemake's jobs and rules."""
