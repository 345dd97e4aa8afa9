"""The loggers and software of met masts."""
