"""Mock web services on loopback."""

import json
from datetime import datetime, timedelta
from http.server import BaseHTTPRequestHandler
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import polars as pl

from gridstake._series.example.solar import synthetic_light


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.seen.append((self.path, self.headers["Authorization"]))
        replies = self.server.replies.get(self.path) or [self.server.answer(self.path)]
        status, body, headers = replies.pop(0) if len(replies) > 1 else replies[0]
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


def weather_reply(path):
    """Made-up weather in the layout of Open-Meteo's or NASA POWER's reply, for the dates and place asked for."""
    asked = dict(parse_qsl(urlsplit(path).query))
    first, last = (datetime.fromisoformat(asked.get(end) or asked[f"{end}_date"]) for end in ("start", "end"))
    time = pl.datetime_range(first, last + timedelta(hours=23), "1h", eager=True)
    latitude, longitude = float(asked["latitude"]), float(asked["longitude"])
    rng = np.random.default_rng(first.year)
    wind = (rng.normal(8.3, 0.3) * rng.weibull(2.2, len(time) // 6).repeat(6)).round(2).tolist()
    sun = (1000 * synthetic_light(time, np.radians(latitude), 0, -0.3)).round()
    if "hourly" in asked:
        closed = np.roll(sun, 1)
        hourly = {"time": time.dt.strftime("%Y-%m-%dT%H:%M").to_list(), "wind_speed_100m": wind}
        hourly |= {"shortwave_radiation": closed.tolist(), "diffuse_radiation": (closed / 2).tolist()}
        hourly["temperature_2m"] = [9.0] * len(time)
        units = dict(zip(hourly, ("iso8601", "m/s", "W/m²", "W/m²", "°C"), strict=True))
        place = {"latitude": latitude, "longitude": longitude, "utc_offset_seconds": 0}
        return 200, json.dumps(place | {"hourly_units": units, "hourly": hourly}), {}
    series = {"WS50M": ("m/s", wind), "ALLSKY_SFC_SW_DWN": ("Wh/m^2", sun.tolist()), "T2M": ("C", [9.0] * len(time))}
    stamps = time.dt.strftime("%Y%m%d%H")
    reply = {
        "geometry": {"coordinates": [longitude, latitude, 0]},
        "properties": {
            "parameter": {name: dict(zip(stamps, values, strict=True)) for name, (_, values) in series.items()}
        },
        "header": {"time_standard": "UTC", "fill_value": -999},
        "parameters": {name: {"units": unit} for name, (unit, _) in series.items()},
    }
    return 200, json.dumps(reply), {}
