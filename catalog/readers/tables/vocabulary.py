"""Knows the usual headings in English, Spanish, Portuguese, French, German and Turkish."""

import re
from functools import lru_cache
from itertools import pairwise

from catalog.geo.lost_letters import restored
from catalog.readers.tables.east_asian import in_english
from catalog.readers.tables.month_names import english_month
from catalog.text.names import name_key
from catalog.text.numerals import with_leading_zeros
from catalog.timeseries.units import LIGHT_UNITS, PEAK_SUN_HOURS, find_unit, is_per_area

_HEADING_LIMIT_CHARS = 120
"""A cell this long is a sentence, even if it has the words of a heading."""
_MINUTES_OR_SERIAL = re.compile(r"(?i)(?<=[\d/])[ -]?min\b|\((?:LGR|SEN) S/N.*\)")
"""Matches what is dropped from a label: minutes, as in "1 min", and HOBO's "(LGR S/N: 123)"."""
_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=[A-Za-z])(?=\d)")
"""Matches between words that are written together, as in "SolarRad", "GHIAvg" or "temp2"."""


def _words(text: str) -> frozenset[str]:
    """Return the phrases of a list that spaces divide, in which "_" joins the words of one."""
    return frozenset(word.replace("_", " ") for word in text.split())


# Headings that mean one thing when they stand alone, brackets aside.
_FIELDS = {
    "stamp": "timestamp time_stamp tmstamp datetime date_time date_and_time fecha_hora fechahora "
    "fecha_y_hora data_hora date_heure datum_zeit datum_uhrzeit zeitstempel horodatage "
    "tarih_saat mess_datum valid_time period observation_period ts dt start end period_start "
    "period_end interval_start interval_end start_time end_time timestamp_start timestamp_end",
    "date": "date fecha data datum tarih yyyymmdd data_medicao",
    "time": "time hhmm hh_mm hour_minute uhrzeit zeit zaman tiempo time_of_day hora_medicao",
    "year": "year yr yyyy ano anio annee jahr yil",
    "month": "month months mth mo mon mes mois monat ay month_name",
    "day": "day dy dd dom day_of_month dia jour tag gun",
    "day_of_year": "doy day_of_year dayofyear jday julian_day julian yday jd dia_juliano",
    "hour_of_year": "hoy hour_of_year hour_of_the_year hourofyear jahresstunde",
    "second_of_year": "second_of_year second_of_the_year seconds_of_year seconds_of_the_year",
    "hour": "hour hr hh hora heure stunde saat",
    "minute": "minute min mn mi minuto dakika",
    "second": "second sec ss",
    "half_day": "am_pm ampm",
    "site": "site slug site_id",
    "name": "name station station_name site_name location city place town estacion estacao nombre "
    "nome nom stationsname ort istasyon ville ciudad cidade sitio observation_station",
    "code": "station_id stations_id stationid station_code code codigo stn",
    "latitude": "latitude lat latitud breite breitengrad enlem latitude_deg lat_deg",
    "longitude": "longitude lon long lng longitud lange laenge langengrad boylam longitude_deg "
    "lon_deg",
    "elevation": "elevation elev altitude alt elevacion altitud altura hohe rakim elevation_m "
    "altitude_m",
    "country": "country pais pays land ulke country_code",
    "unit": "unit units unidad unidade unite einheit birim",
    "parameter": "parameter variable quantity parametro parametre component",
    "source": "source credit fuente fonte quelle kaynak",
    "licence": "licence license",
    "kind": "kind",
}
_FIELD_OF = {name: field for field, names in _FIELDS.items() for name in _words(names)}
_FIELD_WORDS = frozenset(word for name in _FIELD_OF for word in name.split())
_CLOCK_WORDS = re.compile(r"\b(utc|gmt|local|lst|standard|solar|[ecmp][sd]t|cet|mez|z|s)\b( \d+)*")
"""Matches what a heading says of its clock, such as "utc 5", "local" or "pst"."""

# Words and phrases anywhere in a heading.
_NOT_A_VALUE = _words(
    "max min maximum minimum maxima minima maximo minimo mx mn std stdev stddev sd dev deviation "
    "hi high low peak flag flags qc qn quality source uncert uncertainty status count n_obs error "
    "tmax tmin anomaly"
)
_NOT_RADIATION = _words(
    "clear clearsky clrsky cs cloudless tilt tilted inclined inclinada incline geneigt poa gti "
    "array slope vertical toa etr etrn extraterrestrial extra top atmosphere atmo potential "
    "theoretical uv uva uvb par ppfd umol photosynthetic net lw longwave long_wave ir infrared "
    "thermal terrestrial reflected refl up upwelling upward out outgoing illum illuminance lux lx "
    "temp temperature elevation altitude height zenith azimuth angle time noon voltage volt volts "
    "mv battery panel pv module output duration hours index clearness kt ratio fraction albedo "
    "calc calculated g_i h_i gb_i gd_i gr_i south north east west inc g_gk pot balance bal rn rnet "
    "netrad rso csky ssr reflection reflect reflektiert reflejada sw_up swup swout illumination "
    "quantum generation generated production produced yield inverter ac dc kwp pvout tracker "
    "tracking axis neta netto ultraviolet uvi"
)
_WEATHER = _words(
    "wind gust rain rainfall precip precipitation snow humidity rh pressure vapour vapor vpd dew "
    "et eto et0 etp pet evap evaporation evapotranspiration soil cloud clouds visibility power "
    "current heat le sensible latent co2 nee gpp sunshine"
)
_OTHER_UNIT = re.compile(
    r"(^|[(\[]) ?(0[.,]0*1 ?)?(mm|cm|m|in|k?pa|hpa|mb|%|°.?|deg\w*|m/s|km/h|mph|hr?s?|min|m?v|a"
    r"|[km]?wh?) ?($|[)\]])"
)
"""Matches a unit that radiation never has, such as "(mm)", "[0.1 hpa]" or "kwh"."""

_PROSE = re.compile(r"(?i)\b(in|time|hours|calculated|source|height|high|quality|ground|output)\b")
"""Matches words such as "time" or "height", which rule out a heading but not a sentence."""
_ROLE_WORDS = {
    "dhi": _words(
        "dhi dfhi diffuse dif diff difusa diffus diffusstrahlung gd_h g_dh fd_strahl difuz hd"
    ),
    "dni": _words("dni bni gb_n g_bn direct_normal beam_normal normal_direct directa_normal"),
    "bhi": _words("bhi dirhi ebh g_bh gb_h"),
    "beam": _words("beam direct directa direta directe direkt direkte direktstrahlung dir"),
    "ghi": _words(
        "ghi global globale globalstrahlung glob glo kuresel g_h g_gh h_gh h_h fg_strahl shortwave "
        "short_wave swdown swin sw_in sw_dwn sw_down ssrd rsds solar radiation rad irradiance "
        "irradiation irrad insolation radiacion radiacao irradiancia irradiacion irradiacao "
        "rayonnement strahlung einstrahlung solarstrahlung radyasyon isinim slr pyranometer pyr "
        "pyrano srad solrad solarrad solarradiation rs rg"
    ),
}
_LIGHT_WORDS = _words("illum illuminance illumination lux lx")
_LEVEL = _words("horizontal horiz hor horizontale")
_SUNSHINE = _words(
    "sunshine sunh sun_hours sunhours sun_hrs ssd sonnenscheindauer sonnenstunden ensoleillement "
    "heliofania brillo_solar horas_sol de_sol insolacao guneslenme"
)
_WIND = _words(
    "wind_speed windspeed wspd ws ws10m wind_vel windvel wind_m wind_km wind_mph "
    "windgeschwindigkeit viento vento_velocidade"
)
_SKY_CLASS = re.compile(r"(?:overcast|(cloudy|sunny) ?(ii|i|1|2))(?: (?:h|hrs?|hours|day))*")
"""Matches the hours of one class of sky, such as "overcast", "cloudy ii" or "sunny 1 hrs"."""
_TEMPERATURE = _words("temp temperature temperatura temperatur sicaklik")
_AIR_TEMPERATURE = _words(
    "tamb t_amb tair t_air t2m tdry dry_bulb drybulb air_tc airtemp air_temp air_tmp temp_air "
    "air_temperature ambient_temperature ambient_temp temp_out bulbo_seco lufttemperatur "
    "temperature_2m tmean tavg outdoor_temperature outside_temperature"
)
_NOT_AIR = _words(
    "dew orvalho rocio wet module mod panel cell soil water ground surface logger in inside "
    "indoor case body sensor apparent feels sky surf sur sfc skin back rear bom pv array modul "
    "modulo collector tank inverter battery internal interior cpu board box enclosure cabinet dome "
    "pyranometer pyr radiometer ir infrared road pavement concrete grass canopy leaf sea lake roof "
    "glass globe chill dewpoint superficie suelo solo sol boden toprak agua wasser eau"
)
_QUANTITY_WORDS = frozenset(
    word
    for phrases in (
        *(_NOT_A_VALUE, _NOT_RADIATION, *_ROLE_WORDS.values()),
        *(_SUNSHINE, _WIND, _TEMPERATURE, _AIR_TEMPERATURE, _NOT_AIR),
    )
    for phrase in phrases
    for word in phrase.split()
)


@lru_cache(maxsize=4096)
def field_of(heading: str) -> str | None:
    """Return the part of the time, or the fact about a site, that a heading names; or None."""
    key = name_key(re.sub(r"\(.*?\)|\[.*?\]", " ", restored(in_english(heading), _FIELD_WORDS)))
    bare = " ".join(_CLOCK_WORDS.sub("", key).split())
    field = _FIELD_OF.get(key) or _FIELD_OF.get(bare)
    if field is None and re.match(r"(timestamp|datetime|interval (start|end)) ", key):
        return "stamp"
    return field


@lru_cache(maxsize=4096)
def role_of(label: str) -> str | None:
    """Return the quantity that a column's label names, or None.

    One of ghi, dni, dhi, bhi, beam (of either kind), light (in lux), albedo, wind, sunshine, a sky
    class, temperature and air temperature.
    """
    phrases = _phrases(PEAK_SUN_HOURS.sub("ghi", label))
    if phrases == {"wind"}:
        return "wind"
    if (unit := find_unit(label)) in LIGHT_UNITS:
        others = _NOT_A_VALUE | _NOT_RADIATION | _ROLE_WORDS["dhi"] | _ROLE_WORDS["beam"]
        return None if phrases & (others - _LIGHT_WORDS) or "indoor" in phrases else "light"
    if unit:  # then "hours" belongs to the unit
        phrases.discard("hours")
    elif sky_class := _SKY_CLASS.fullmatch(name_key(label)):
        sky, grade = sky_class.groups()
        if not sky:
            return "overcast"
        return f"{sky}_ii" if grade in ("ii", "2") else f"{sky}_i"
    elif phrases & _SUNSHINE and not phrases & (_NOT_A_VALUE - {"min"} | {"possible", "ratio"}):
        return "sunshine"
    if phrases & _NOT_A_VALUE:
        return None
    if phrases & _WIND and not phrases & {"gust", "dir", "direction", "run", "chill", "u", "v"}:
        return "wind"
    if phrases & {"albedo", "alb"}:
        return "albedo"
    is_air = "air" in phrases and phrases & _NOT_AIR == {"surface"}  # as climatologists say
    if phrases & (_TEMPERATURE | _AIR_TEMPERATURE) and (is_air or not phrases & _NOT_AIR):
        return "air temperature" if phrases & _AIR_TEMPERATURE else "temperature"
    if (
        phrases & _NOT_RADIATION
        or is_tilted(label)
        or ("power" in phrases and _has_other_unit(label))
    ):
        return None
    role = next((role for role, words in _ROLE_WORDS.items() if phrases & words), None)
    if role == "beam" and "dir" in phrases and not unit:  # a direction
        return None
    return "bhi" if role == "beam" and phrases & _LEVEL else role


def explained_role(label: str, legend: str) -> str | None:
    """Return the quantity that the heading names, or else the sentence that explains it."""
    if not legend:
        return role_of(label)
    if is_tilted(legend) or _phrases(legend) & {"clear sky", "clearsky"}:
        return None
    return role_of(label) or role_of(_PROSE.sub("", legend))


def is_something_else(label: str, legend: str = "") -> bool:
    """Say whether the words or the unit show that this is not GHI, whatever else it is."""
    text = f"{label} {_PROSE.sub('', legend)}"
    words = _NOT_A_VALUE | _NOT_RADIATION | _WEATHER | _TEMPERATURE | _SUNSHINE
    return bool(_phrases(text) & words) or is_tilted(text) or _has_other_unit(text)


def speaks_of_radiation(label: str) -> bool:
    """Say whether a label's words or its unit are those of any kind of radiation."""
    phrases = _phrases(label)
    return is_per_area(label) or any(phrases & words for words in _ROLE_WORDS.values())


def _has_other_unit(label: str) -> bool:
    label = with_leading_zeros(label)
    words = label.lower().split()
    texts = [label.lower(), *words[1:][-1:]]  # a row of units has no brackets
    return not is_per_area(label) and any(map(_OTHER_UNIT.search, texts))


def is_tilted(label: str) -> bool:
    """Say whether a label speaks of a tilted plane."""
    phrases = _phrases(label)
    return bool(phrases & _words("tilt tilted inclined inc poa gti g_i h_i g_gk")) or (
        "plane" in phrases and not phrases & _LEVEL
    )


def is_known_heading(cell: str) -> bool:
    """Say whether a cell names a part of the time, a fact about a site, a quantity or a month."""
    return len(cell) < _HEADING_LIMIT_CHARS and bool(
        field_of(cell) or role_of(cell) or english_month(cell)
    )


def _phrases(label: str) -> set[str]:
    """Return the label's words and pairs of words, also with CamelCase and digits taken apart."""
    label = restored(in_english(label), _QUANTITY_WORDS)
    # "1 min" is a step and "W/m2/min" a unit; neither is a minimum.
    label = _MINUTES_OR_SERIAL.sub("", label)
    parted = _JOINT.sub(" ", label)
    phrases: set[str] = set()
    for words in (name_key(label).split(), name_key(parted).split()):
        phrases.update(words, map(" ".join, pairwise(words)))
    return phrases
