"""What a column's header says about it."""

import re
from enum import StrEnum

from app.scoring import Direction
from app.text import unaccented, words


class Role(StrEnum):
    ID = "id"
    NAME = "name"
    DESCRIPTION = "description"
    COST = "cost"
    GROUP = "group"
    CRITERION = "criterion"
    ATTRIBUTE = "attribute"
    LATITUDE = "latitude"
    LONGITUDE = "longitude"
    LINK = "link"
    IGNORE = "ignore"


SINGLE_ROLES = tuple(r for r in Role if r not in (Role.CRITERION, Role.ATTRIBUTE, Role.IGNORE))
TAGS = {
    "[criterion]": (Role.CRITERION, Direction.BENEFIT),
    "[harm]": (Role.CRITERION, Direction.HARM),
    "[reversed]": (Role.CRITERION, Direction.REVERSED),
    "[attribute]": (Role.ATTRIBUTE, Direction.BENEFIT),
}
"""At the end of a header, these settle its role."""

# Whole headers that mark a role, the surest first.
_USUAL = {
    Role.ID: "id|project id|project number|project no|project code|proj id|proj no|app id"
    "|application id|application number|tip id|tip no|cip id|cip no|cip number|ref|ref no"
    "|reference|no|nr|number|objectid|fid",
    Role.NAME: "name|project name|title|project title|proj name|project|projects|proposal"
    "|proyecto|nombre|projet|nom|projekt",
    Role.DESCRIPTION: "description|project description|short description|summary|scope"
    "|scope of work|details|descripcion|beschreibung",
    Role.GROUP: "group|alternative group|alternatives group|group of alternatives|project group"
    "|group id|group number|group no|alternative set|mutually exclusive group|grupo|gruppe",
    Role.LATITUDE: "latitude|lat|latitud",
    Role.LONGITUDE: "longitude|lon|lng|long|longitud",
    Role.LINK: "link|url|website|web page|project link|project url|project website|more info",
}
_ROLES = {
    header.replace(" ", ""): (role, rank)
    for role, headers in _USUAL.items()
    for rank, header in enumerate(headers.split("|"))
}
_COST = re.compile(
    r"\b((total|proj|project|est|estimated|capital)?costs?|\w*kosten|price|request(ed)?|amount|budget|estimate|capex|ask|funding|funds|costos?|coste|couts?)\b"
)
_NOT_COST = re.compile(
    r"\b(savings?|saved|avoided|benefits?|scores?|per|ratio|rank|points|share|percent|pct"
    r"|effectiveness|efficiency|date|year$|status|type|source|id|code|no)\b"
)
# With such a word, it may not be the project's whole cost.
_PART = re.compile(
    r"\b(annual|yearly|operating|operations|maintenance|o m|land|unit|design|row|support|match"
    r"|prior|previous|remaining|spent|other|local|federal|state)\b|\b(amount|price) of\b"
)
# Numbers under such a header are worked out from the scores...
_DERIVED = re.compile(
    r"\b(rank(ing|ed)?|rang|ratio|divided|bcr?|b c|cost (efficiency|effectiveness)|subtotal|overall"
    r"|composite|per (dollar|cost|million|mil|\d+))\b|(?<!area )\bweighted (score|sum|total|points)"
    r"|^(grand |project )?(total|sum|summe|gesamt)( (project|score|points|pts|rating|benefits?"
    r"|weighted))*$|\b(total|final|combined|project benefit) (score|points|pts)\b"
    r"|\b(score|points|pts) total$|^(priority|tier)$"
)
# ...under one like this, they label the project or place it...
_LABEL = re.compile(
    r"^(year|fy|ffy)\b|\b(id|objectid|latitude|longitude|lat|lon|lng|easting|northing)\b|^unnamed"
    r"|^(point )?[xy]$|^shape |^(index|row|item|line|pin)$|^(?!.*\b(in|per|of|a|\d+)\b).*\b(fid|no"
    r"|nr|num|number|code|project|group|alternatives?|year|fy|date|district|dist|ward|region|zone"
    r"|zip|postcode|phase|route|tract|milepost|mp|fund|account|dept|department)$"
)
# ...and under one like this, they are a share of its cost.
_FUNDING = re.compile(
    r"^(f?fy ?\d+|(19|20)\d\d)( \d+)?$|^(federal|state|local|county|city|private|grant|bonds?)"
    r"( (match|share))?$|^(match|prior years?|future years?|construction|design|engineering"
    r"|right of way|contingency)$"
)
_PRIVATE = re.compile(
    r"\b(e ?mail|phone|telephone|contact|internal|confidential|comments?|notes?|remarks)\b"
)
_MONEY = r"(?:[$€£]|\b(?:usd|eur|gbp|cad|aud|chf))"
_SCALES = re.compile(
    r"\b(thousands?|millions?|billions?|mil|mio|mln|mrd|tsd|tausend|millionen|miles de|millones"
    rf"|[kmt]eur|[kmt]usd)\b|{_MONEY} ?(k|mm?|mn|bn?)\b|\b(k|t|mm?|bn?) ?{_MONEY}"
    r"|\((k|mm?|bn?)\)|(cost|request|amount|budget) ?(k|mm?)$"
    r"|(?<![\d,.])(1[,.]?)?000([,.]?000)?(['\u2019]?s\b|\b(?![,.]\d))",
    re.IGNORECASE,
)


def plain(header: str) -> str:
    """Lower-case words, with single spaces between them."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header).replace("#", " no ")
    return " ".join(words(unaccented(spaced)))


def same_header(one: str, other: str) -> bool:
    """Whatever their case and spacing."""
    return header_key(one) == header_key(other)


def header_key(header: str) -> str:
    return plain(header).replace(" ", "") or header


def split_tag(header: str) -> tuple[str, str]:
    name, _, tag = header.rpartition(" ")
    return (name, tag.lower()) if name and tag.lower() in TAGS else (header, "")


def usual_role(header: str) -> tuple[Role, int] | None:
    """The role that it names, and how sure that is: 0 is the surest."""
    return _ROLES.get(header_key(header))


def is_cost(header: str) -> bool:
    text = plain(header)
    return bool(_COST.search(text)) and not _NOT_COST.search(text) and "%" not in header


def may_be_cost(header: str) -> bool:
    """Beside a column that says it is a cost, one like this may be the whole of it."""
    return plain(header) in ("total", "total project", "project total")


def is_whole_cost(header: str) -> bool:
    return not _PART.search(plain(header))


def is_no_criterion(header: str) -> bool:
    """For a rank, a total, a ratio, a year and the like."""
    text = plain(header)
    per_dollar = re.search(r"/ ?(\$|cost)|cost ?/|per \$|cost per", header, re.IGNORECASE)
    return bool(_DERIVED.search(text) or _LABEL.search(text) or _FUNDING.search(text) or per_dollar)


def may_be_private(header: str) -> bool:
    return bool(_PRIVATE.search(plain(header)))


def scale_in(text: str) -> str:
    """The words in it that say "in thousands", "$000s", "M€" or the like, if any."""
    # In "a $2.5 million plan", the million belongs to its own number.
    found = _SCALES.search(
        re.sub(r"(?<!x)[$€£] ?[1-9][\d.,]* ?(?i:[kmb]\w*)\b", "", text).replace("_", " ")
    )
    return found[0].lower() if found else ""
