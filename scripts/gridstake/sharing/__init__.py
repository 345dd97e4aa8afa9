"""Rooftop PV with energy sharing: how many panels, at what price, and where. Private: see `gridstake.__all__`."""
