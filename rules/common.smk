import sys


def environment(wildcards):
    """Jobs run in the environment that Snakemake runs in. If that is conda's, `--sdm conda` activates it for each."""
    uses_conda = any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)
    return sys.prefix if uses_conda else None
