"""Dates in any common spelling. A column of them is read in one way throughout."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import NamedTuple, get_args

from exactfront.errors import InputError
from exactfront.prices.hints import DateOrder

# English, German, French, Spanish, Italian, Dutch and Portuguese; any unique start will do.
_MONTHS = [
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
]
_MONTH_NUMBERS = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_TIME = re.compile(
    r"(?:t|,? +(?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap])?(?:\.?m\.?)?"
    r" ?(?:[a-z]{1,4})? ?(?:[+-]\d\d(?::?\d\d)?)?(?= \d{4}$|$)"
)
_FILLER = re.compile(
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun|die|mit|don|fre|sam|son|lun|mardi|mer|jeu|ven|dim)[a-z]*"
    r"|mo|di|mi|do|fr|sa|so)\b[.,]* *|(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:de|of)\b"
)
_THREE_NUMBERS = re.compile(r"(\d{1,4}) ?([-/. _]) ?(\d\d?) ?\2 ?(\d{1,4})\.?")
_MONTH = re.compile(r"(\d{4})[-/m](\d\d?)|(\d\d?)[-/](\d{4})")
_WEEK_OR_QUARTER = re.compile(r"(\d{4})[- ]?([wq])(\d\d?)|([wq])(\d\d?)[-/ ](\d{4})")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
_YEAR_MONTH_DAY = str.maketrans("年月日년월일", "-- -- ")
_LONGEST = 64
# So many dates do not fall into order by chance.
_CONVINCING = 6

Readings = dict[DateOrder, datetime]
_ORDERS: tuple[DateOrder, ...] = get_args(DateOrder)


class Stamp(NamedTuple):
    moment: datetime
    label: str


def readings(text: str) -> Readings:
    """The moment that the text means under each order of day, month and year that fits it.

    >>> {order: str(moment.date()) for order, moment in readings("02/03/2024").items()}
    {'dmy': '2024-03-02', 'mdy': '2024-02-03'}
    """
    if not 5 <= len(text) <= _LONGEST:
        return {}
    text = unicodedata.normalize("NFKD", text.translate(_YEAR_MONTH_DAY).replace("–", "-"))
    text, clock = text.encode("ascii", "ignore").decode().lower(), timedelta()
    if time := _TIME.search(text):
        hour = int(time[1]) % 12 + 12 * (time[4] == "p") if time[4] else int(time[1])
        clock = timedelta(hours=hour % 24, minutes=int(time[2]), seconds=int(time[3] or 0))
        text = text[: time.start()] + text[time.end() :]
    found: Readings = {}
    for order, (year, month, day) in _spellings(_FILLER.sub("", text).strip()).items():
        year += 0 if year >= 100 else 2000 if year < 69 else 1900
        try:
            found[order] = datetime(year, month, day) + clock
        except (ValueError, OverflowError):
            continue
    return found


def is_date(text: str) -> bool:
    return bool(readings(text))


def stamps(
    texts: Sequence[str], places: Sequence[str], given: DateOrder | None, *, alone: bool = True
) -> list[Stamp]:
    """Dates that stand `alone` only order their rows. Others have to match another column's."""
    place_of = dict(zip(reversed(texts), reversed(places), strict=True))
    found = {text: readings(text) for text in dict.fromkeys(texts)}
    orders = [given] if given else list(_ORDERS)
    for text, moments in found.items():
        if not moments.keys() & orders:
            how = f" in the order {' or '.join(orders)}" if moments else ""
            how += ", as the dates before it are" if moments and not given else ""
            raise InputError(f"{place_of[text]}: {text[:_LONGEST]!r} is not a date{how}")
        orders = [order for order in orders if order in moments]
    rivals = [[moments[order] for moments in found.values()] for order in orders]
    if len(found) >= _CONVINCING:
        rivals = [moments for moments in rivals if _in_order(moments)] or rivals
    doubtful = [text for text, *each in zip(found, *rivals, strict=True) if len(set(each)) > 1]
    if doubtful and not (alone and all(_ranking(each) == _ranking(rivals[0]) for each in rivals)):
        raise InputError(
            f"{place_of[doubtful[0]]}: the date {doubtful[0]!r} can be read in several ways, "
            f"which order the rows differently; give --date-order {' or '.join(orders)}"
        )
    # Where the readings differ and the order does not, the label stays as the file has it.
    by_text = {
        text: Stamp(moment, text if doubtful else str(moment).removesuffix(" 00:00:00"))
        for text, moment in zip(found, rivals[0], strict=True)
    }
    return [by_text[text] for text in texts]


def _spellings(text: str) -> dict[DateOrder, tuple[int, int, int]]:
    if match := _THREE_NUMBERS.fullmatch(text):
        a, b, c = int(match[1]), int(match[3]), int(match[4])
        if len(match[1]) == 4:
            return dict.fromkeys(_ORDERS, (a, b, c)) if len(match[4]) <= 2 else {}
        if len(match[1]) == 3 or len(match[4]) % 2:
            return {}
        last: dict[DateOrder, tuple[int, int, int]] = {"dmy": (c, b, a), "mdy": (c, a, b)}
        return last | {"ymd": (a, b, c)} if len(match[1]) == len(match[4]) else last
    day = _unambiguous(text)
    return dict.fromkeys(_ORDERS, day) if day else {}


def _unambiguous(text: str) -> tuple[int, int, int] | None:
    if match := _COMPACT.fullmatch(text):
        return int(match[1]), int(match[2]), int(match[3])
    if match := _MONTH.fullmatch(text):
        return int(match[1] or match[4]), int(match[2] or match[3]), 1
    if match := _WEEK_OR_QUARTER.fullmatch(text):
        year, number = int(match[1] or match[6]), int(match[3] or match[5])
        if "q" in text:
            return year, 3 * number - 2, 1
        try:
            return date.fromisocalendar(year, number, 1).timetuple()[:3]
        except ValueError:
            return None
    words, numbers = re.findall("[a-z]+", text), re.findall(r"\d+", text)
    if len(words) != 1 or words[0] not in _MONTH_NUMBERS or len(numbers) not in (1, 2):
        return None
    *days, last = numbers[::-1] if len(numbers[0]) == 4 else numbers
    if len(last) not in (2, 4):
        return None
    return int(last), _MONTH_NUMBERS[words[0]], int(days[0]) if days else 1


def _in_order(moments: Sequence[datetime]) -> bool:
    return len({earlier < later for earlier, later in pairwise(moments)}) == 1


def _ranking(moments: Sequence[datetime]) -> list[int]:
    return sorted(range(len(moments)), key=moments.__getitem__)
