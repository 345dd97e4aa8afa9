"""The words of headings and dates in other European languages, as the English that the readers look for."""

import unicodedata

_WORDS = {
    "date": "datum fecha dato dia giorno den dzien doba",
    "time": "zeit uhrzeit zeitstempel zeitpunkt horodate horodatage tijd tijdstip tid tidspunkt tidpunkt aika czas",
    "time_zone": "zeitzone tijdzone tidszon tidssone",
    "start_time": "alkuaika starttid starttijd startzeit intervalstarttime starttime",
    "end_time": "loppuaika sluttid eindtijd endzeit intervalendtime endtime",
    "hour": "stunde heure hora ora uur godzina hodina",
    "period": "periode periodo intervall intervalle intervalo viertelstunde",
    "start": "von beginn anfang debut inicio inizio desde van begin fra fran alku",
    "end": "bis ende fin fim fine hasta eind einde tot til till slut slutt loppu",
    "duration": "dauer resoluutio duree duracion durata pas",
    "unit": "einheit unite unidad unidade unita eenheid enhet enhed yksikko uom",
    "value": "wert valeur valor valore waarde verdi maara menge",
    "load": "netzlast lastgang demanda carico fabbisogno",
    "residual_load": "residuallast",
    "pumped": "pumpspeicher",
    "consumption": "verbrauch stromverbrauch consommation consumo verbruik forbruk forbrug forbrukning kulutus zuzycie",
    "import": "bezug netzbezug soutirage prelievo afname",
    "export": "einspeisung injection vertido vertida excedente immissione teruglevering injectie",
    "generation": "erzeugung produktion produksjon produccion generacion produzione producao opwek",
    "power": "leistung wirkleistung puissance potencia potenza vermogen effekt",
    "reactive": "blindleistung blindarbeit blindenergie reactiva reattiva reativa",
    "price": "preis strompreis prix precio prezzo preco prijs pris spotpris hinta cena",
    "forecast": "prognose prevision prevista previsione previsao",
    "wind": "vent viento vento vind",
    "speed": "geschwindigkeit vitesse velocidad velocidade velocita",
    "wind_speed": "windgeschwindigkeit windsnelheid vindhastighet vindhastighed",
    "direction": "richtung windrichtung direccion direzione windrichting vindretning vindriktning",
    "gust": "boe boen windboe rafale rafales racha raffica windstoot",
    "global_radiation": "globalstrahlung",
    "temperature": "temperatur temperatura temperatuur lufttemperatur",
}
_ENGLISH = {word: english for english, words in _WORDS.items() for word in words.split()}

MONTHS = {
    "jan": "jän|jänner|ene|enero|gen|gennaio",
    "feb": "fév|févr|février|fev",
    "mar": "mär|märz|mrz|mrt|maart",
    "apr": "avr|avril|abr|abril",
    "may": "mai|mei|mag|maggio|maj",
    "jun": "juin|giu|giugno",
    "jul": "juil|juillet|lug|luglio",
    "aug": "août|aout|ago|agosto",
    "sep": "set|settembre|setembro",
    "oct": "okt|oktober|ott|ottobre|out|outubro",
    "dec": "dez|dezember|dezembro|déc|décembre|dic|dicembre|diciembre|des|desember",
}
"""Spellings that do not start with the English month's three letters."""


def in_english(name: str) -> str:
    """A name in lower case with underscores, with each word that is known here translated."""
    bare = "".join(letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    return "_".join(_ENGLISH.get(word, word) for word in bare.split("_"))
