"""Units of speed and power, and how headings spell them."""

KNOTS = {"kn": 1.0, "m/s": 3600 / 1852, "km/h": 1000 / 1852, "mph": 1609.344 / 1852}
SPEED_SPELLINGS = {
    "kn": "kn|kts?|knots?",
    "m/s": "m_s|ms|mps|m_sec|m_per_s|met(re|er)s_per_second",
    "km/h": "km_h|kmh|kph|kmph|km_hr",
    "mph": "mph|miles_per_hour",
}
MEGAWATTS = {"kW": 1e-3, "MW": 1.0, "GW": 1e3}
POWER_SPELLINGS = {"kW": "kw", "MW": "mw", "GW": "gw"}
