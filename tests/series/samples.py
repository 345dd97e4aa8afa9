"""Small made-up files in each format. All hold SPEEDS knots, or DEMANDS MW, from START on."""

from datetime import datetime, timedelta

import polars as pl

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
