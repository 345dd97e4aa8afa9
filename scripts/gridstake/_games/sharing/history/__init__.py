"""The days that a plan is made and judged on: load, PV, prices and tariffs."""
