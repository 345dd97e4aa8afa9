"""Fetching files from the services that publish them."""
