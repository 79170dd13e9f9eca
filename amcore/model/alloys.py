"""The names under which one alloy is ordered: a trade name, a material number, a composition."""

import re
import unicodedata

_ALLOYS = (
    "316L, 1.4404, X2CrNiMo17-12-2, S31603, AISI 316L, SS 316L, 316L SS, SUS 316L, stainless steel 316L, 316L "
    "stainless",
    "304L, 1.4307, X2CrNi18-9, S30403, AISI 304L, SS 304L",
    "17-4PH, 17-4, 1.4542, X5CrNiCuNb16-4, S17400, AISI 630",
    "15-5PH, 15-5, 1.4545, S15500",
    "18Ni300, 1.2709, X3NiCoMoTi18-9-5, maraging 300, MS1, M300",
    "H13, 1.2344, X40CrMoV5-1",
    "Ti64, Ti6Al4V, TiAl6V4, 3.7164, 3.7165, TC4, Ti grade 5, titanium grade 5, Ti Gr5, R56400",
    "Ti64 ELI, Ti6Al4V ELI, TiAl6V4 ELI, Ti grade 23, titanium grade 23, Ti Gr23, R56401",
    "AlSi10Mg, 3.2381, EN AC-43000",
    "IN718, Inconel 718, alloy 718, Ni718, 2.4668, N07718, GH4169",
    "IN625, Inconel 625, alloy 625, Ni625, 2.4856, N06625",
    "Hastelloy X, alloy HX, 2.4665, N06002",
    "CuCrZr, CuCr1Zr, 2.1293, C18150",
)


def plain_spelling(name: str) -> str:
    """Without case, spaces or hyphens."""
    return re.sub(r"[\s_‐-―-]", "", unicodedata.normalize("NFKC", name).casefold())


_FIRST_NAME = {plain_spelling(name): names.split(",")[0] for names in _ALLOYS for name in names.split(", ")}


def alloy_key(name: str) -> str:
    """Equal for two names of one material. A pair such as "316L (1.4404)" counts if both are that material."""
    known = {
        _FIRST_NAME.get(plain_spelling(each).replace(",", ".")) for each in re.split(r"[/()]", name) if each.strip()
    }
    return plain_spelling((len(known) == 1 and known.pop()) or name)


def is_alloy(name: str) -> bool:
    return alloy_key(name) in _FIRST_NAME


def alloys_in(text: str) -> tuple[str, ...]:
    """The names in a list such as "316L, Ti64". Spaces separate only names that are known."""
    found = []
    for name in map(str.strip, re.split(r"(?i)[;|/&+\n]|(?<!\b\d),|,(?!\d{4}\b)|\s(?:and|or|und)\s", text)):
        words = name.split()
        apart = plain_spelling(name) not in _FIRST_NAME and all(plain_spelling(word) in _FIRST_NAME for word in words)
        found += words if apart else [name]
    return tuple(found)
