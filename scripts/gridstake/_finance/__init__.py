"""Money: costs, terms, cash flows and returns."""
