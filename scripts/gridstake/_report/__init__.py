"""The report's page, its style, and the charts that any chapter can use."""
