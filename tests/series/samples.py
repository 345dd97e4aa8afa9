"""Small made-up files in each format. All hold SPEEDS knots, or DEMANDS MW, from START on."""

import io
import re
import zipfile
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
import pytest
import xlsxwriter

START = datetime(2021, 3, 12, 20)
SPEEDS = [11, 12, 0, 7, 15, 22, 9, 9, 14, 3] * 3
HOURS = [START + timedelta(hours=hour) for hour in range(len(SPEEDS))]
DAY = datetime(2021, 1, 13)
DEMANDS = [30_000 + 200 * hour for hour in range(24)]
MIDAS_COLUMNS = "ob_end_time,id_type,ob_hour_count,version_num,src_id,mean_wind_speed,mean_wind_speed_q"


def midas_row(hour, speed, *, count=1, version=1, station=908, flag=6):
    return f"{hour + timedelta(hours=1)},WIND,{count},{version},{station},{speed},{flag}"


def midas(rows=None, columns=MIDAS_COLUMNS):
    rows = [midas_row(*pair) for pair in zip(HOURS, SPEEDS, strict=True)] if rows is None else rows
    head = ["Conventions,G,BADC-CSV,1", "title,G,uk-mean-wind-obs", "long_name,ob_end_time,End of observation,1"]
    return "\n".join([*head, "data", columns, *rows, "end data", ""])


def archive(width, places, stations=(908,)):
    """A headerless file of the full archive, with things at `places`: time, version, station and speed."""
    lines = []
    for hour, speed in zip(HOURS, SPEEDS, strict=True):
        for station in stations:
            cells = ["", "WIND", *[""] * (width - 2)]
            stamp = f"{hour + timedelta(hours=1):%Y-%m-%d %H:%M}"
            for place, cell in zip(places, (stamp, 1, station, speed if station == 908 else 40), strict=True):
                cells[place] = str(cell)
            lines.append(", ".join(cells))
    return "\n".join([*lines, ""])


def own(header="time,speed_kn", stamp="%Y-%m-%d %H:%M", speed=str, separator=","):
    rows = [f"{hour:{stamp}}{separator}{speed(value)}" for hour, value in zip(HOURS, SPEEDS, strict=True)]
    return "\n".join([header, *rows, ""])


def table(header, row, times=HOURS, values=SPEEDS):
    """`row` is a format of the time `t`, the time an hour on `end`, and the value `v`."""
    rows = (row.format(t=t, end=t + timedelta(hours=1), v=v) for t, v in zip(times, values, strict=True))
    return "\n".join([header, *rows, ""])


def every(minutes, count, start=START):
    return [start + timedelta(minutes=minutes * step) for step in range(count)]


def own_frame():
    return pl.DataFrame({"time": HOURS, "speed_kn": SPEEDS})


def neso(date="13-JAN-2021", periods=48, header="SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND,EMBEDDED_WIND_GENERATION"):
    rows = [f"{date},{period + 1},{29_450 + 100 * period},500" for period in range(periods)]
    return "\n".join([header, *rows, ""])


def save(folder, content, name="data.csv"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return str(path)


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return packed.getvalue()


def workbook(**sheets):
    """As a spreadsheet would keep each text: numbers as numbers, and times as dates."""
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"strings_to_numbers": True, "default_date_format": "dd/mm/yyyy hh:mm"}) as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for number, line in enumerate(text.splitlines()):
                cells = [_typed(cell) for cell in line.split(",")]
                sheet.write_row(number, 0, cells)
    return packed.getvalue()


def parquet(frame):
    packed = io.BytesIO()
    frame.write_parquet(packed)
    return packed.getvalue()


def _typed(cell):
    if clock := re.fullmatch(r"(\d\d):(\d\d)", cell):
        return timedelta(days=1) if cell == "24:00" else time(int(clock[1]), int(clock[2]))
    return datetime.fromisoformat(cell) if re.fullmatch(r"2021-[-\d :]+", cell) else cell


def on_clock(utc, zone):
    return utc.replace(tzinfo=UTC).astimezone(ZoneInfo(zone))


class Truth:
    """A made-up load of `kw` in each step of `minutes`, over whole local days from `first`."""

    def __init__(self, first=datetime(2021, 1, 13), days=3, minutes=30, zone="UTC"):
        begin, end = (
            (first + timedelta(days=n)).replace(tzinfo=ZoneInfo(zone)).astimezone(UTC).replace(tzinfo=None)
            for n in (0, days)
        )
        self.step = timedelta(minutes=minutes)
        self.utc = every(minutes, (end - begin) // self.step, begin)
        self.local = [on_clock(start, zone) for start in self.utc]
        self.ends = [on_clock(start + self.step, zone) for start in self.utc]
        self.kw = 60 * np.random.default_rng(1).integers(500, 900, len(self.utc)) / 100
        self.kwh = (self.kw * minutes / 60).round(6)

    def rows(self, header, row):
        """`row` is a format of the local start `t`, its `end`, `kw`, `kwh` and its number `n`; or a function."""
        write, lines = row if callable(row) else row.format, [header]
        for day in self.days().values():
            for n, i in enumerate(day, 1):
                lines.append(write(t=self.local[i], end=self.ends[i], kw=self.kw[i], kwh=self.kwh[i], n=n))
        return "\n".join([*lines, ""])

    def days(self):
        found = {}
        for index, start in enumerate(self.local):
            found.setdefault(start.date(), []).append(index)
        return found

    def day_rows(self, header, lead="{:%Y-%m-%d}", width=0, blank=""):
        rows = (
            [lead.format(day), *map(str, self.kwh[its]), *[blank] * (width - len(its))]
            for day, its in self.days().items()
        )
        return "\n".join([header, *map(",".join, rows), ""])

    def check(self, found, scale=1e-3, without=()):
        hours = pl.DataFrame({"time": self.utc, "kw": self.kw}).group_by_dynamic("time", every="1h").agg(pl.mean("kw"))
        hours = hours.filter(~pl.col("time").is_in(list(without))) if without else hours
        assert found["times"] == hours["time"].to_list()
        assert found["values"] == pytest.approx(hours["kw"].to_numpy() * scale, rel=1e-5)
