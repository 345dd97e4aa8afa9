"""Demand and prices, from system and market operators."""
