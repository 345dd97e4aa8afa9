"""Markets' exports, each written from known prices: marks of the repeated hour, numbered days and other languages."""

import random
from datetime import datetime, timedelta

import pytest

from gridstake import GridstakeError
from tests.series.samples import Truth, own, save, table, workbook, zipped

AUTUMN, SPRING = datetime(2021, 10, 30), datetime(2021, 3, 27)
ZONE = "Europe/Berlin"


def twice(t):
    return t.replace(fold=1 - t.fold).utcoffset() != t.utcoffset()


def letter(t):
    return "AB"[t.fold] if twice(t) else ""


MARKED = {
    "DST": ("Time", lambda t: f"{t:%d/%m/%Y %H:%M}" + " DST" * t.fold),
    "DST all summer": ("Time", lambda t: f"{t:%d/%m/%Y %H:%M}" + " DST" * bool(t.dst())),
    "star": ("Time", lambda t: f"{t:%Y-%m-%d %H:%M}" + "*" * t.fold),
    "letter after": ("Time", lambda t: f"{t:%Y-%m-%d %H:%M} {letter(t)}"),
    "letter within": ("Datum,Uhrzeit", lambda t: f"{t:%d.%m.%Y},{t.hour}{letter(t)}:{t:%M:%S}"),
    "number": ("Time", lambda t: f"{t:%Y-%m-%d %H:%M}" + " (2)" * t.fold),
    "German zones": ("Zeit", lambda t: f"{t:%d.%m.%Y %H:%M} {'MESZ' if t.dst() else 'MEZ'}"),
    "zone column": ("Time Stamp,Time Zone", lambda t: f"{t:%m/%d/%Y %H:%M:%S,%Z}"),
    "zones at both ends": ("Datum,von,Zeitzone von,Zeitzone bis", lambda t: f"{t:%d.%m.%Y,%H:%M,%Z},CET"),
    "offset column": ("Time,UTC offset", lambda t: f"{t:%Y-%m-%d %H:%M,%z}"),
    "flag": ("Time,Repeated Hour Flag", lambda t: f"{t:%Y-%m-%d %H:%M},{'NY'[t.fold]}"),
    "DSTFlag": ("Time,DSTFlag", lambda t: f"{t:%Y-%m-%d %H:%M},{'NY'[t.fold]}"),
    "summer flag": ("Time,is_dst", lambda t: f"{t:%Y-%m-%d %H:%M},{bool(t.dst())}"),
}


@pytest.mark.parametrize("shuffled", [False, True], ids=["in order", "shuffled"])
@pytest.mark.parametrize("minutes", [60, 15])
@pytest.mark.parametrize(("header", "stamp"), MARKED.values(), ids=MARKED)
def test_marks_tell_the_passes_of_an_hour_apart(look, header, stamp, minutes, shuffled):
    truth = Truth(AUTUMN, 3, minutes, ZONE)
    head, *rows = truth.rows(f"{header},Load (kW)", lambda t, kw, **_: f"{stamp(t)},{kw}").splitlines()
    rows = random.Random(1).sample(rows, len(rows)) if shuffled else rows
    truth.check(look("\n".join([head, *rows]), "demand", timezone=ZONE))


@pytest.mark.parametrize("name", ["DST", "star", "letter within", "flag"])
def test_a_mark_needs_a_zone_that_repeats_that_hour(look, name):
    header, stamp = MARKED[name]
    text = Truth(AUTUMN, 3, 60, ZONE).rows(f"{header},Load (kW)", lambda t, kw, **_: f"{stamp(t)},{kw}")
    with pytest.raises(GridstakeError, match="Set `timezone`"):
        look(text, "demand")
    for zone in ("UTC", "UTC+1", "America/Chicago"):
        with pytest.raises(GridstakeError, match="did not repeat"):
            look(text, "demand", timezone=zone)


NUMBERED = {
    "counted": (60, "Fecha;Hora", lambda t, n: f"{t:%d/%m/%Y};{n}"),
    "by the clock": (60, "Date;Hour Ending", lambda t, n: f"{t:%Y-%m-%d};{t.hour + 1:02}" + "X" * t.fold),
    "3A and 3B": (60, "Date;Hour", lambda t, n: f"{t:%Y-%m-%d};{t.hour + 1}{letter(t)}"),
    "2 and 2A": (60, "Data;Godzina", lambda t, n: f"{t:%Y%m%d};{'2A' if letter(t) == 'A' else t.hour + 1}"),
    "25 in its place": (60, "Date;Hour", lambda t, n: f"{t:%Y-%m-%d};{25 if t.fold else t.hour + 1}"),
    "flagged": (60, "Date;HourEnding;DSTFlag", lambda t, n: f"{t:%m/%d/%Y};{t.hour + 1:02}:00;{'NY'[t.fold]}"),
    "with quarters": (
        15,
        "Delivery Date;Delivery Hour;Delivery Interval;Repeated Hour Flag",
        lambda t, n: f"{t:%m/%d/%Y};{t.hour + 1};{t.minute // 15 + 1};{'NY'[t.fold]}",
    ),
    "quarters": (15, "Data;Periodo", lambda t, n: f"{t:%d/%m/%Y};{n}"),
    "half-hours": (30, "Trading date;Trading period", lambda t, n: f"{t:%Y-%m-%d};{n}"),
    "in parts": (60, "Year;Month;Day;Hour", lambda t, n: f"{t.year};{t.month};{t.day};{n}"),
    "ranges": (60, ";Hours", lambda t, n: f"{t:%d-%m-%Y};{t:%H}\xa0-\xa0{(t.hour + 1) % 24:02}"),
    "months": (60, "Zeit", lambda t, n: f"{t.day}. {({3: 'März', 10: 'Okt.', 11: 'Nov.'})[t.month]} {t:%Y %H:%M}"),
}


@pytest.mark.parametrize("first", [SPRING, AUTUMN], ids=["spring", "autumn"])
@pytest.mark.parametrize(("minutes", "header", "stamp"), NUMBERED.values(), ids=NUMBERED)
def test_numbered_and_named_hours_over_a_clock_change(look, first, minutes, header, stamp):
    truth = Truth(first, 3, minutes, ZONE)
    text = truth.rows(f"{header};Precio (EUR/MWh)", lambda t, n, kw, **_: f"{stamp(t, n)};{kw}")
    truth.check(look(text, "price", timezone=ZONE), scale=1)


@pytest.mark.parametrize("first", [SPRING, AUTUMN], ids=["spring", "autumn"])
@pytest.mark.parametrize("third", ["Hour 3A,Hour 3B", "Hour 3,Hour 3"])
def test_a_column_that_only_the_longest_day_fills(look, first, third):
    truth = Truth(first, 3, 60, ZONE)
    lines = ["Prices in EUR/MWh", ",".join(["Delivery day,Hour 1,Hour 2", third, *(f"Hour {n}" for n in range(4, 25))])]
    for day, its in truth.days().items():
        cells = [str(kw) for kw in truth.kw[its]]
        at = 2 if len(cells) == 23 else 3
        lines.append(",".join([str(day), *cells[:at], *[""] * (25 - len(cells)), *cells[at:]]))
    truth.check(look("\n".join(lines), "price", timezone=ZONE), scale=1)


def german(number):
    return f"{number:,.2f}".translate(str.maketrans(",.", ".,"))


@pytest.mark.parametrize("first", [SPRING, AUTUMN], ids=["spring", "autumn"])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        (
            "Start date;End date;grid load [MWh] Original resolutions;Residual load [MWh] Original resolutions",
            lambda t, end, kwh, **_: f"{t:%b %d, %Y %I:%M %p};{end:%b %d, %Y %I:%M %p};{1000 * kwh:,.2f};5.00",
        ),
        (
            "Datum;Anfang;Ende;Residuallast [MWh] Berechnete Auflösungen;Gesamt (Netzlast) [MWh] Berechnete "
            "Auflösungen;Netzlast inkl. Pumpspeicher [MWh] Berechnete Auflösungen",
            lambda t, end, kwh, **_: f"{t:%d.%m.%Y;%H:%M};{end:%H:%M};-;{german(1000 * kwh)};7,50",
        ),
    ],
    ids=["English", "older"],
)
def test_smard(look, first, header, row):
    truth = Truth(first, 3, 15, ZONE)
    truth.check(look(truth.rows(header, row), "demand"), scale=1000)


@pytest.mark.parametrize("first", [SPRING, AUTUMN], ids=["spring", "autumn"])
@pytest.mark.parametrize("minutes", [60, 15])
def test_omie_in_both_layouts(look, tmp_path, first, minutes):
    truth, reports, marginal = Truth(first, 3, minutes, "Europe/Madrid"), {}, {}
    for day, its in truth.days().items():
        count = range(len(its))
        periods = [f"H{n // 4 + 1}Q{n % 4 + 1}" if minutes == 15 else str(n + 1) for n in count]
        reports[f"{day}.txt"] = (
            f"OMIE - Mercado;Fecha Emisión :{day - timedelta(days=1):%d/%m/%Y} - 13:20;;{day:%d/%m/%Y};;\n\n"
            f";{';'.join(periods)};\nPrecio español (EUR/MWh);{'1,00;' * len(its)}\n"
            f"Precio portugués (Cent/kWh);{';'.join(german(kw / 10) for kw in truth.kw[its])};\n"
        ).encode("cp1252")
        rows = "".join(f"{day:%Y;%m;%d};{n + 1};{truth.kw[its[n]]};1.5;\n" for n in count)
        marginal[f"marginalpdbc_{day:%Y%m%d}.1"] = f"MARGINALPDBC;\n{rows}*\n"
    found = look(zipped(**reports), "price", column="Precio portugués (Cent/kWh)")
    truth.check(found, scale=1)
    assert found["said"].count("Windows-1252") == 1
    truth.check(look(zipped(**marginal), "price", column="Portugal price (EUR/MWh)"), scale=1)
    with pytest.raises(GridstakeError, match="Set `column`"):
        look(zipped(**reports), "price")


def test_the_whole_price_is_taken_and_not_its_parts_nor_a_withdrawn_row(look):
    truth = Truth(minutes=60)
    nyiso = "Time Stamp,Name,LBMP ($/MWHr),Marginal Cost Losses ($/MWHr),Marginal Cost Congestion ($/MWHr)"
    truth.check(look(truth.rows(nyiso, "{t:%m/%d/%Y %H:%M},WEST,{kw},1,2"), "price"), scale=1)
    pjm = "datetime_beginning_utc,datetime_beginning_ept,pnode_id,system_energy_price_rt,total_lmp_rt,row_is_current"
    rows = "{t:%m/%d/%Y %I:%M:%S %p},1/1/2021 1:00:00 AM,7,1,"
    truth.check(look(truth.rows(pjm, f"{rows}{{kw}},TRUE\n{rows}500,FALSE"), "price"), scale=1)


def test_smards_workbook_and_a_column_named_without_its_unit(look):
    truth = Truth(AUTUMN, 3, 15, ZONE)
    head = "Stand: 03.11.2021 10:00\n(c) Bundesnetzagentur | SMARD.de\n\nDatum von,Datum bis,DE/LU [€/MWh],AT [€/MWh]"
    text = truth.rows(head, "{t:%d.%m.%Y %H:%M},{end:%d.%m.%Y %H:%M},{kw},-")
    truth.check(look(workbook(Preise=text), "price", column="DE/LU"), scale=1)


@pytest.mark.parametrize("first", [SPRING, AUTUMN], ids=["spring", "autumn"])
@pytest.mark.parametrize("across", [False, True], ids=["down", "across"])
def test_numbered_hours_that_become_quarters(look, first, across):
    truth, days = Truth(first, 4, 15, ZONE), {}
    for number, (day, its) in enumerate(truth.days().items()):
        days[day] = truth.kwh[its].reshape(-1, 4 if number < 2 else 1).sum(axis=1)
    if across:
        lines = [",".join(map(str, [day, *kwh, *[""] * (100 - len(kwh))])) for day, kwh in days.items()]
        lines.insert(0, ",".join(["Date", *(f"kWh {n}" for n in range(1, 101))]))
    else:
        lines = ["Fecha,Periodo,kWh", *(f"{day},{n},{e}" for day, kwh in days.items() for n, e in enumerate(kwh, 1))]
    found = look("\n".join(lines), "demand", timezone=ZONE)
    truth.check(found)
    assert "periods of 60 minutes, and not 15, were taken for 2 days" in found["said"]


def test_a_last_day_that_stops_after_24_quarters_is_no_day_of_hours(look):
    truth = Truth(minutes=15)
    lines = truth.rows("Date,Period,kW", "{t:%Y-%m-%d},{n},{kw}").splitlines()
    found = look("\n".join(lines[:-72]), "demand")
    truth.check(found, without=truth.utc[-72:])
    assert "2021-01-15 stops at period 24" in found["said"]


@pytest.mark.parametrize("unit", ["c€/kWh", "snt/kWh", "Eurocent/kWh", "öre/kWh"])
def test_hundredths_in_a_heading_or_in_the_study(look, unit):
    truth = Truth(minutes=60)
    text = truth.rows(f"Time,Price ({unit})", "{t:%Y-%m-%d %H:%M},{kw}")
    for keys in ({}, {"unit": "per_kwh"}, {"unit": "cents_per_kwh"}):
        truth.check(look(text, "price", **keys), scale=10)
    truth.check(look(text.replace(unit, "inc. VAT"), "price", unit="cents_per_kwh"), scale=10)


def test_markup_is_refused_for_what_it_is(look):
    truth = Truth()
    for head, row, message in (
        ("<html><table>", "<tr><td>{t}</td><td>{kw}</td></tr>", "a table in HTML or XML.*save it as CSV"),
        ("<?xml version='1.0'?>", "<Point><price.amount>{kw}</price.amount></Point>", "this is XML"),
    ):
        with pytest.raises(GridstakeError, match=message):
            look(truth.rows(head, row), "price", name="prices.xls")


def test_pence_in_a_title(look):
    truth = Truth(minutes=60)
    truth.check(look(truth.rows("Prices in p/kWh\nTime,London", "{t:%Y-%m-%d %H:%M},{kw}"), "price"), scale=10)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (table("Time (UTC)", "{t:%Y-%m-%d %H:%M}"), "no column holds price; it has only times"),
        (table("MTU (UTC)", "{t:%d.%m.%Y %H:%M} - {end:%d.%m.%Y %H:%M}"), "no column holds price; it has only times"),
        (own("Time (UTC),Level"), "no column is named as price, and 'Level'"),
    ],
    ids=["times", "intervals", "another column"],
)
def test_a_missing_price_column_is_said_to_be_missing(look, content, message):
    with pytest.raises(GridstakeError, match=message):
        look(content, "price")


def test_companions_are_passed_over_but_not_a_year_under_other_headings(look):
    truth = Truth()
    load = truth.rows("time,Verbrauch (kWh)", "{t:%Y-%m-%d %H:%M},{kwh}")
    days = "date,Verbrauch (kWh)\n" + "".join(f"{day},900\n" for day in truth.days())
    companions = {
        "index.html": "<!DOCTYPE html><html>About this export</html>",
        "export.xml": "<?xml version='1.0'?><a/>",
        "Metadaten_Geraete.txt": "Stations_id;von_datum;bis_datum\n" + "1;19470101;19991231\n" * 5,
        "daily.csv": days,
        "weather.csv": truth.rows("time,temperature", "{t:%Y-%m-%d %H:%M},4"),
    }
    found = look(zipped(**companions, **{"load.csv": load}), "demand")
    truth.check(found)
    assert all(name in found["said"] for name in companions)
    level = truth.rows("time,level", "{t:%Y-%m-%d %H:%M},4")
    for keys in ({}, {"unit": "kWh"}):
        found = look(zipped(**{"a.csv": level, "b.csv": load}), "demand", **keys)
        truth.check(found)
        assert (found["column"], "(a.csv), in which" in found["said"]) == ("Verbrauch (kWh)", True)
    later = Truth(datetime(2022, 1, 13)).rows("time,temperature", "{t:%Y-%m-%d %H:%M},4")
    with pytest.raises(GridstakeError, match=r"2022\.csv.*no column holds demand"):
        look(zipped(**{"2021.csv": load, "2022.csv": later}), "demand")
    found = look(workbook(About="Meter,12\nFrom,2021-01-13\nTo,2021-01-16", Readings=load), "demand")
    truth.check(found)
    assert "sheet Readings was read, and not About" in found["said"]


def test_a_zip_of_many_files_says_how_long_it_will_take(look, capsys):
    with pytest.raises(GridstakeError, match="not a table"):
        look(zipped(**{f"{n}.csv": "\0" for n in range(3000)}), name="days.zip")
    assert "will take about 39 s" in capsys.readouterr().err


def test_too_many_files_are_refused_before_any_is_read(look, tmp_path, monkeypatch):
    for module in ("sources", "text.files"):
        monkeypatch.setattr(f"gridstake._series.{module}.MAX_FILES", 20)
    five = zipped(**{f"{n}.csv": "\0" for n in range(5)})
    for content in (zipped(**{f"{n}.csv": "\0" for n in range(25)}), zipped(**{f"{n}.zip": five for n in range(5)})):
        with pytest.raises(GridstakeError, match="comes to 25 files, and the limit is 20"):
            look(content)
    for n in range(24):
        save(tmp_path / "in", "\0", f"{n}.csv")
    with pytest.raises(GridstakeError, match="comes to 25 files"):
        look(None)
