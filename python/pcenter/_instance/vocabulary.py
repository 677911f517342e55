"""The names that people and routing engines give to columns, and what each stands for."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache

_CLIENT = "client|customer|demand|patient|incident|resident|consumer"
_SITE = (
    "site|facility|store|candidate|depot|center|centre|warehouse|clinic|hospital|station|supply"
    "|school|hub|shop|branch|provider"
)
_AREA = "zone|tract|area|sector|district|lsoa|msoa|block|zip|zipcode|postcode|taz|city|town|place"
_KEY = "id|ids|name|code|no|nr|num|number|key|oid|fid|vid|index|idx|label|geoid"
_TAIL = f"(?:{_KEY}|{_CLIENT}|{_SITE}|{_AREA}|node|vertex|point|location|loc|stop){{0,3}}"
_FROM = "from|origin|origins|orig|source|src|start|input|in|o|i"
# A shapefile cuts names to ten letters.
_TO = "to|destination|destinations|destinatio|dest|dst|target|end|near|d|j"
_EDGE_FROM = "u|tail|node1|nodea|[af]node|initnode|vertex1"
_EDGE_TO = "v|head|node2|nodeb|[bt]node|termnode|vertex2"
_WORD = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*|\d+")

TOTALS = {"total", "totals", "grandtotal", "sum", "summe", "gesamt"}
SUMMARIES = {*TOTALS, "mean", "average", "min", "max", "minimum", "maximum"}
YES = {"1", "1.0", "y", "yes", "t", "true", "x"}
NO = {"0", "0.0", "n", "no", "f", "false", ""}
# The words that tell the two columns of a planar pair apart, as in loc_x and loc_y.
AXIS_PAIRS = (
    ("x", "y"),
    ("e", "n"),
    ("east", "north"),
    ("easting", "northing"),
    ("rechtswert", "hochwert"),
)
SECONDS_IN = {
    word: seconds
    for seconds, words in (
        (86400.0, "d day days"),
        (3600.0, "h hr hrs hour hours std 時間 小时 小時 시간 ч"),
        (60.0, "m mn min mins minute minutes minuten minutos 分 分钟 分鐘 분 мин"),
        (1.0, "s sec secs second seconds sek 秒 초 сек"),
        (1e-3, "ms"),
    )
    for word in words.split()
}


def squash(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return "".join(filter(str.isalnum, name.casefold()))


def _plain(name: str) -> str:
    """As `squash`, and without accents."""
    return squash(unicodedata.normalize("NFKD", name[:200]))


def words_of(name: str) -> list[str]:
    """The words of a column's name, however they are joined."""
    return [word.casefold() for word in _WORD.findall(name[:200])]


def _named(pattern: str) -> Callable[[str], bool]:
    return lambda name: re.fullmatch(pattern, squash(name)[:100]) is not None


is_client = _named(f"(?:{_FROM}|{_TO})?(?:{_CLIENT})s?{_TAIL}")
is_site = _named(f"(?:{_FROM}|{_TO})?(?:{_SITE})s?{_TAIL}")
is_start = _named(f"(?:{_FROM}){_TAIL}|(?:{_EDGE_FROM})(?:id)?")
is_end = _named(f"(?:{_TO}){_TAIL}|(?:{_EDGE_TO})(?:id)?")
is_node = _named(f"(?:{_EDGE_FROM}|{_EDGE_TO})(?:id)?|.*(?:node|vertex).*")
is_distance = _named(
    r".*(?:dist(?!ri)|time(?!stamp|zone)|duration|minute|second|hours|cost|length|impedance).*"
    r"|.*(?:km|miles|meters|metres|(?<!ad)mins?)|secs?|tt"
)
is_demand = _named(
    r"(?:total|n|num)?(?:demand|weights?|population|pop|people|patients|households|residents"
    r"|inhabitants)(?:\d{4})?"
)
is_id = _named(
    f"(?:{_KEY}|{_FROM}|{_CLIENT}|{_AREA}|node|point|location|fips|objectid)s?{_TAIL}(?:\\d\\d+)?"
    f"|(?:{_SITE})(?:{_KEY})?|(?:{_FROM}|{_CLIENT})(?:{_TO}|{_SITE})|unnamed0|lsoa\\d*(?:cd|nm)"
)
is_key = _named(".*(?:id|code)")
is_row_number = _named("objectid|o?fid|ogcfid|index|unnamed0")
is_direction = _named("oneway|direction|dir")
is_unit = _named("|".join(SECONDS_IN) + "|km|mi|miles|meters|metres|ft")
is_time_of_day = _named(".*(?:depart|arriv|start|endtime|open|clos|date|timeofday).*")
# What describes a place, and is the name of none.
is_attribute = _named(
    "(?:total|mean|median|avg|max|min|n|num)?(?:age|income|height|width|depth|elevation|elev"
    "|altitude|year|month|capacity|beds|staff|price|rating|score|rank|count|phone|size|density"
    "|sales|revenue|salary|temperature|speed|toll|lanes|floors|rooms|percent|rate)(?:m|ft|\\d{4})?"
)


def is_id_name(name: str) -> bool:
    return (is_id(name) and len(name) > 1) or re.search(
        r"(?i:[ _.]id)$|[a-z]I[dD]$", name
    ) is not None


_NAME = "name|names|label|title|nom|nombre|nome|naam|navn|namn|nazwa|название|名称|名前"
_NAMES_OF_PLACES = (
    _named(_NAME),
    _named(
        f"(?:{_CLIENT}|{_SITE}|city|town|village|place|location|locality|municipality|settlement"
        f"|stop|node|point|{_FROM}|{_TO})(?:{_NAME})?"
    ),
    _named("(?!(?:file|user|layer|first|last|sur)name).*(?:name|\\dnm)\\d*|name.*"),
)


def rank_as_name(heading: str) -> int | None:
    """How plainly a heading says that its column has the places' own names, from 1 for best."""
    return next((at for at, fits in enumerate(_NAMES_OF_PLACES, 1) if fits(heading)), None)


def end_axis_of(name: str) -> tuple[int, str] | None:
    """The end of an edge or trip, 0 or 1, and the axis that a name such as from_lat stands for."""
    squashed = squash(name)[:100]
    for end, words in enumerate((f"{_FROM}|{_CLIENT}|u|1", f"{_TO}|{_SITE}|v|2")):
        for axis in ("lon", "lat", "x", "y"):
            if re.fullmatch(f"(?:{words})(?:{_AXES[axis]})|(?:{_AXES[axis]})(?:{words})", squashed):
                return end, axis
    return None


def is_cost_table(start: str, end: str) -> bool:
    """Whether ids are named as in pgRouting's results, which leave out a node's trip to itself."""
    return {squash(start), squash(end)} == {"startvid", "endvid"}


def reverse_pairs(names: Sequence[str]) -> dict[int, int]:
    """pgRouting's edges have a cost each way: the position of each X, and that of its reverse_X."""
    position = {squash(name): at for at, name in enumerate(names)}
    return {
        at: position[f"reverse{name}"]
        for name, at in position.items()
        if name and f"reverse{name}" in position
    }


_MEASURES = {
    "time": "time(?!stamp|zone)|duration|minute|second|hours|(?<!ad)mins?$|^secs?$|^tt$"
    "|^total(?:trav|minu|driv|walk)$|zeit|dauer|tiempo|duracion|temps|duree|tempo$|durata|tijd"
    "|^czas|время|時間|时间|시간",
    "length": "dist(?!ri)|length|km$|kilomet|miles$|meters$|metres$|^total(?:kilo|mile|mete|leng)$"
    "|entfernung|strecke|longueur|afstand|odleg|расстояние|距離|距离|거리",
}


def measure_of(name: str) -> str | None:
    """Whether a name is that of a "time" or of a "length", in more languages than `is_distance`."""
    folded = unicodedata.normalize("NFC", _plain(name))
    found = (kind for kind, words in _MEASURES.items() if re.search(words, folded))
    return None if is_time_of_day(name) else next(found, None)


_AXES = {
    "lat": "lat|latitude|lattitude|latitud|latitudine|breite|breitengrad",
    "lon": "lon|long|lng|longitude|longitud|longitudine|länge|längengrad",
    "x": "x|easting|eastings",
    "y": "y|northing|northings",
    "z": "z",
}
_AXIS_PREFIX = "point|pt|geo|gps|coord|pos|centroid|center|centre|intpt|stop|site|store|utm|decimal"
_AXIS_SUFFIX = "coord|coords|coordinate|pos|deg|degrees|dd|wgs84|m|km|ft|utm"
# A unit in brackets, or the year that the US Census Bureau appends.
_AXIS_REMARK = re.compile(
    r"(?i)\s*[(\[](?:°?[NE]?|(?:decimal )?degrees|met(?:er|re)s|feet|EPSG:?\d+)[)\]]$"
    r"|(?<=^intptl..)\d\d$"
)
# Latitude and longitude in other languages. These count anywhere in a name.
_TRANSLATIONS = (
    ("緯度 纬度 北緯 北纬", "経度 经度 經度 東経 东经 東經"),
    ("위도", "경도"),
    ("широта ширина", "долгота довгота дължина дужина"),
    ("πλάτος", "μήκος"),
    ("خط_العرض دائرة_العرض خط_عرض عرض_جغراف", "خط_الطول خط_طول طول_جغراف"),
    ("קו_רוחב", "קו_אורך"),
    ("अक्षांश অক্ষাংশ", "देशांतर देशान्तर रेखांश দ্রাঘিমা"),
    ("ละติจูด", "ลองจิจูด ลองติจูด"),
    ("breitengrad geografische_breite", "längengrad laengengrad geografische_laenge"),
    ("breedtegraad", "lengtegraad"),
    ("breddegrad breddgrad", "længdegrad lengdegrad längdgrad"),
    ("leveysaste leveyspiiri laiuskraad", "pituusaste pituuspiiri pikkuskraad"),
    ("szerokość_geo", "długość_geo dlugosc_geo"),
    (
        "zeměpisná_šířka geografska_širina",
        "zeměpisná_délka zemepisná_dĺžka geografska_dužina geografska_dolžina",
    ),
    ("szélesség", "hosszúság"),
)
# These are short, or are parts of other words, and count only as the whole name.
_SHORT_TRANSLATIONS = (
    ("enlem", "boylam"),
    ("lintang garis_lintang", "bujur garis_bujur"),
    ("vĩ_độ vi_do", "kinh_độ kinh_do"),
    ("szerokość", "długość dlugosc"),
    ("šířka širina", "délka dužina"),
    ("platuma platums", "ilguma garums"),
    ("breedte bredde", "lengte længde lengde laenge"),
)


def _spellings(translations: tuple[tuple[str, str], ...], side: int) -> str:
    return "|".join(_plain(word) for pair in translations for word in pair[side].split())


@lru_cache(maxsize=1)
def _translated() -> dict[str, re.Pattern[str]]:
    return {
        axis: re.compile(
            f"{_spellings(_TRANSLATIONS, side)}"
            f"|^(?:{_spellings(_SHORT_TRANSLATIONS, side)})(?:{_AXIS_SUFFIX})?$"
        )
        for side, axis in enumerate(("lat", "lon"))
    }


def axis_of(name: str, translate: bool = True) -> str | None:
    """The coordinate that a column's name stands for. Many translations also mean "width"."""
    name = _AXIS_REMARK.sub("", name[:200])
    squashed = squash(name)
    for axis, words in _AXES.items():
        if re.fullmatch(f"(?:{_AXIS_PREFIX})?(?:{words})(?:{_AXIS_SUFFIX})?", squashed):
            return axis
    last = "".join(words_of(name)[-1:])
    for axis in ("lat", "lon"):
        if re.fullmatch(_AXES[axis], last):
            return axis
    if not translate:
        return None
    plain = squashed if squashed.isascii() else _plain(name)
    found = [axis for axis, words in _translated().items() if words.search(plain)]
    return found[0] if len(found) == 1 else None


def first_axis_of(name: str) -> str | None:
    """Which of latitude and longitude comes first in a name that has both, such as "LatLng"."""
    plain = _plain(name)
    lat, lon = re.search("lat|緯|纬|широт", plain), re.search("lon|lng|経|经|經|долгот", plain)
    return None if not (lat and lon) else "lat" if lat.start() < lon.start() else "lon"
