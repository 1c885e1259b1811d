"""The ways in which people write one place: short forms, states, countries and postal codes."""

import re
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import NamedTuple

_SHORT_FORMS = {
    "saint": "st", "sainte": "ste", "ft": "fort", "mt": "mount", "mtn": "mountain",
    "jct": "junction", "jctn": "junction", "junc": "junction", "spgs": "springs", "hts": "heights",
}  # fmt: skip
_COMPASS = {"n": "north", "no": "north", "s": "south", "so": "south", "e": "east", "w": "west"}
_WORD = re.compile(r"[^\W_]+")
_POSTAL_CODE = re.compile(r"[\s,]+(?:\d{5}(?:[- ]?\d{4})?|[a-z]\d[a-z] ?\d[a-z]\d)\W*$", re.I)
_AS_STATION = re.compile(r"\s*\(station\)\s*$", re.I)
_MOST_WORDS = 4  # in the name of a state or a country

# Each code with its name, and then any older short forms.
_US = (
    "AL Alabama/Ala,AK Alaska/Alas,AZ Arizona/Ariz,AR Arkansas/Ark,CA California/Calif/Cal,"
    "CO Colorado/Colo,CT Connecticut/Conn,DE Delaware/Del,DC District of Columbia,FL Florida/Fla,"
    "GA Georgia,HI Hawaii,ID Idaho/Ida,IL Illinois/Ill/Ills,IN Indiana/Ind,IA Iowa,"
    "KS Kansas/Kan/Kans,KY Kentucky,LA Louisiana,ME Maine,MD Maryland,MA Massachusetts/Mass,"
    "MI Michigan/Mich,MN Minnesota/Minn,MS Mississippi/Miss,MO Missouri,MT Montana/Mont,"
    "NE Nebraska/Neb/Nebr,NV Nevada/Nev,NH New Hampshire,NJ New Jersey,NM New Mexico/N Mex/New Mex,"
    "NY New York,NC North Carolina/N Car,ND North Dakota/N Dak,OH Ohio,OK Oklahoma/Okla,"
    "OR Oregon/Ore/Oreg,PA Pennsylvania/Penn/Penna,PR Puerto Rico,RI Rhode Island,"
    "SC South Carolina/S Car,SD South Dakota/S Dak,TN Tennessee/Tenn,TX Texas/Tex,UT Utah,"
    "VT Vermont,VA Virginia,WA Washington/Wash,WV West Virginia/W Va,WI Wisconsin/Wis/Wisc,"
    "WY Wyoming/Wyo"
)
_CANADA = (
    "AB Alberta/Alta,BC British Columbia,MB Manitoba/Man,NB New Brunswick,"
    "NL Newfoundland/Newfoundland and Labrador/Nfld,NS Nova Scotia,NT Northwest Territories/NWT,"
    "NU Nunavut,ON Ontario/Ont,PE Prince Edward Island/PEI,QC Quebec/Que/PQ,SK Saskatchewan/Sask,"
    "YT Yukon"
)
_MEXICO = (
    "AGU Aguascalientes/Ags,BCN Baja California,BCS Baja California Sur,CAM Campeche,CHP Chiapas,"
    "CHH Chihuahua/Chih,COA Coahuila/Coah,COL Colima,CMX Ciudad de Mexico/CDMX,DUR Durango/Dgo,"
    "GUA Guanajuato/Gto,GRO Guerrero,HID Hidalgo/Hgo,JAL Jalisco,MEX Estado de Mexico,"
    "MIC Michoacan,MOR Morelos,NAY Nayarit,NLE Nuevo Leon,OAX Oaxaca,PUE Puebla,QUE Queretaro/Qro,"
    "ROO Quintana Roo,SLP San Luis Potosi,SIN Sinaloa,SON Sonora,TAB Tabasco,TAM Tamaulipas/Tamps,"
    "TLA Tlaxcala,VER Veracruz,YUC Yucatan,ZAC Zacatecas"
)
_STATES = {"US": _US, "CA": _CANADA, "MX": _MEXICO}
_COUNTRIES = {
    **dict.fromkeys(("us", "usa", "unitedstates", "unitedstatesofamerica"), "US"),
    **dict.fromkeys(("ca", "can", "canada"), "CA"),
    **dict.fromkeys(("mx", "mex", "mexico"), "MX"),
}


class Reading(NamedTuple):
    """One way to understand a text. The state and the country are codes, or empty."""

    name: str
    state: str = ""
    country: str = ""

    @property
    def key(self) -> str:
        return key_of(f"{self.name} {self.state}")


def _words(text: str) -> list[str]:
    if not text.isascii():
        text = "".join(
            c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
        )
    return _WORD.findall(text.casefold())


@lru_cache(maxsize=100_000)
def key_of(text: str) -> str:
    """What is left of a name without its case, accents, spacing, punctuation and short forms."""
    words = _words(text)
    full = [_SHORT_FORMS.get(word, word) for word in words]
    if words[-1:] == ["mt"]:  # Montana
        full[-1] = "mt"
    if len(words) > 1:
        full[0] = _COMPASS.get(words[0], full[0])
    return "".join(full)


@lru_cache(maxsize=100_000)
def readings(text: str) -> list[Reading]:
    """The text as it stands, and then with its last words as a state, a country or a postal code."""
    text = _AS_STATION.sub("", text)
    words = _words(_POSTAL_CODE.sub("", text))
    found = [Reading(text), *_with_state(words, "")]
    for rest, ending in _splits(words):
        if country := _COUNTRIES.get(ending):
            rest = _words(_POSTAL_CODE.sub("", " ".join(rest)))
            # "CA" is Canada only after a province.
            found += [one for one in _with_state(rest, country) if one.state or ending != "ca"]
    return found


def _with_state(words: list[str], country: str) -> list[Reading]:
    """Nothing, if the words end in a state of another country."""
    found = [
        Reading(" ".join(rest), state, country)
        for rest, ending in _splits(words)
        for state in _codes().get(ending, ())
    ]
    fitting = [one for one in found if country in ("", country_of(one.state))]
    return [Reading(" ".join(words), "", country), *fitting] if fitting or not found else []


def _splits(words: list[str]) -> list[tuple[list[str], str]]:
    """Each few last words, joined, with those before them; the longest ending first."""
    counts = range(min(_MOST_WORDS, len(words) - 1), 0, -1)
    return [(words[:-count], "".join(words[-count:])) for count in counts]


def position_in(by_key: Mapping[str, int], text: str) -> int:
    """The position of the first reading that is among these keys, or -1."""
    return next((by_key[one.key] for one in readings(text) if one.key in by_key), -1)


def means_the_station(text: str) -> bool:
    """Whether it is written as "Milford, PA (station)", to tell it from a town of that name."""
    return bool(_AS_STATION.search(text))


def states_meant(text: str) -> list[str]:
    """The code of the state that is written so. "Que" has two."""
    words = _words(text)
    if len(words) > 1 and words[0] in ("us", "ca", "mx") and "-" in text:  # as in "US-IL"
        words = words[1:]
    return _codes().get("".join(words), [])


def country_of(state: str) -> str:
    return _states().get(state, ("", []))[0]


@cache
def state_keys() -> dict[str, str]:
    """The key of each state's full name, by its code."""
    return {code: key_of(names[0]) for code, (_, names) in _states().items()}


@cache
def _states() -> dict[str, tuple[str, list[str]]]:
    """Each code's country and names."""
    return {
        code: (country, names.split("/"))
        for country, listed in _STATES.items()
        for code, names in (state.split(" ", 1) for state in listed.split(","))
    }


@cache
def _codes() -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for code, (_, names) in _states().items():
        shortened = re.sub(r"^(N|S|W)(?:orth|outh|est) ", r"\1 ", names[0])  # "N. Carolina"
        for key in {"".join(_words(name)) for name in (code, shortened, *names)}:
            found.setdefault(key, []).append(code)
    return found
