"""Quotes give an asset several columns, such as open, high, low and close. One is its price."""

import math
import re
import statistics
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from exactfront.errors import InputError
from exactfront.prices import amounts
from exactfront.prices.hints import listed
from exactfront.prices.layout import Table
from exactfront.prices.lines import Line, carried_on

# In the languages of the dates. The prices come first, with the best one leading.
_FIELDS = {
    "adjusted": r"adj(usted)? ?(close|price)?|close adj(usted)?|(adj|bereinigter) schluss(kurs)?|"
    r"(cours de )?cloture ajustee?|(cierre|fechamento) ajustado|chiusura (aggiustata|rettificata)",
    "close": r"clos(e|ing)( price)?|close last|schluss(kurs)?|(cours de )?cloture|fermeture|cierre|"
    r"chiusura|slot(koers)?|fechamento",
    "last": r"(px )?last( price)?|zuletzt|letzter( kurs)?|dernier|ultimo|laatste",
    "price": r"prices?|prc|kurs|preis|prix|cours|precio|prezzo|koers|preco",
    "open": r"(px )?open(ing)?( price)?|eroe?ffnung(skurs)?|erster|ouv(erture)?|a[pb]ertura",
    "high": r"(px )?high( price)?|(tages)?hoch|hoe?chst(kurs)?|(plus )?haut|max(im[oa])?|massimo|"
    r"hoog(ste)?",
    "low": r"(px )?low( price)?|(tages)?tief|tiefst(kurs)?|(plus )?bas|min(im[oa])?|laag(ste)?",
    "other": r"(px )?vol(ume|umen|umi)?|umsatz|stue?cke?|turnover|bid|ask|geld|brief|change|var|"
    r"variation|dividends?|stock splits|capital gains|adj(usted)? ?(open|high|low|volume)",
}
_PRICES = ("adjusted", "close", "last", "price")
_KIND = re.compile("|".join(f"(?P<{kind}>{names})" for kind, names in _FIELDS.items()))
_WORD = re.compile(r"[^\W_]+|#")
_FIELD_WORDS = 3
_SHORT_TICKER = re.compile(r"[A-Z]{1,4}")
_HEADER_LINES = 20
_LEAST_ROWS, _MOST_ROWS = 5, 60
# A period's high and low lie about twice as far apart as one close and the next.
_WIDEST_RANGE = 6
# Series that are set to start at one level are close together for a while.
_INDEX_BASES = [math.log(level) for level in (1, 100, 1000)]


class _Column(NamedTuple):
    asset: str
    field: str


def plain(name: str) -> str:
    """
    >>> plain("Eröffnung (€)")
    'eroffnung'
    """
    letters = unicodedata.normalize("NFKD", name.lower())
    return " ".join(_WORD.findall("".join(c for c in letters if not unicodedata.combining(c))))


def price_columns(names: Mapping[int, str], wanted: str | None) -> list[int]:
    """Those with the wanted name, or else those with the best name for a price."""
    if wanted is not None:
        return [column for column, name in names.items() if plain(name) == plain(wanted)]
    found = ([column for column, name in names.items() if _kind(name) == k] for k in _PRICES)
    return next(filter(None, found), [])


def quoted_assets(
    table: Table, numeric: Sequence[int], wanted: str | None, stem: str
) -> dict[int, str] | None:
    """The asset of each column that holds its price, if the header names the fields of quotes."""
    lines = table.above[-_HEADER_LINES:]
    readings = [
        (line, columns)
        for line in lines
        for columns in _readings(line, lines, numeric, wanted, stem)
        if _are_quotes(columns, len(numeric), wanted)
    ]
    if not readings:
        return None
    line, columns = max(readings, key=lambda each: len({c.field for c in each[1].values()}))
    if len(columns) == 1 < len(numeric) and not moving_as_one(table, numeric):
        raise InputError("every column is an asset, so choose by --tickers, not --price-column")
    assets = {}
    for asset, fields in _by_asset(columns).items():
        found = price_columns(fields, wanted)
        if not found:
            raise InputError(
                f"{line.place}: the price of {asset!r} may be in any of "
                f"{listed(list(map(repr, dict.fromkeys(fields.values()))))}; give --price-column, "
                "or --every-column if each is an asset"
            )
        if len(found) > 1:
            raise InputError(
                f"{line.place}: columns {found[0] + 1} and {found[1] + 1} are both called "
                f"{fields[found[0]]!r}, and no line names their assets"
            )
        assets[found[0]] = asset
    if wanted is None and (unknown := [line.cell(c) for c in numeric if c not in columns]):
        table.notes.append(f"passed over beside the quotes: {listed(list(map(repr, unknown)))}")
    return dict(sorted(assets.items()))


def moving_as_one(table: Table, numeric: Sequence[int]) -> Sequence[int]:
    """Four columns that behave as the quotes of one share, whatever their names, if many do."""
    rows = table.rows[:_MOST_ROWS]
    logs = {column: [_logarithm(row.cell(column)) for row in rows] for column in numeric}
    # The volume may stand among them.
    near = {four for at in range(len(numeric)) for four in combinations(numeric[at : at + 5], 4)}
    found = [four for four in sorted(near) if _enclose_closely([logs[c] for c in four])]
    return found[0] if found and 3 * len(set().union(*found)) >= len(numeric) else ()


def _kind(name: str) -> str | None:
    return (match := _KIND.fullmatch(plain(name))) and match.lastgroup


def _is_field(name: str, wanted: str | None) -> bool:
    return bool(_kind(name) or (name and wanted is not None and plain(name) == plain(wanted)))


def _readings(
    line: Line, lines: Sequence[Line], numeric: Sequence[int], wanted: str | None, stem: str
) -> Iterator[dict[int, _Column]]:
    """The ways in which a line may name the fields: alone, or as in Close_ACME and ACME.Close."""
    fields = {c: f for c, f in _spread(line, numeric, numeric[0]).items() if _is_field(f, wanted)}
    named = [_beneath(other, fields, wanted) for other in reversed(lines) if other is not line]
    if columns := max(named, key=lambda each: len(_by_asset(each)), default={}):
        yield columns
    else:
        yield {c: _Column(stem, field) for c, field in fields.items() if line.cell(c)}
    for leading in (True, False):
        split = {c: _split(line.cell(c), leading, wanted) for c in numeric}
        columns = {c: column for c, column in split.items() if column}
        if len(_by_asset(columns)) < len(columns):
            yield columns


def _spread(line: Line, columns: Sequence[int], start: int) -> dict[int, str]:
    texts = carried_on(map(line.cell, range(start, columns[-1] + 1)))
    return {column: texts[column - start] for column in columns}


def _beneath(line: Line, fields: Mapping[int, str], wanted: str | None) -> dict[int, _Column]:
    """The columns, if this line names their assets, as in a download of yfinance."""
    if not fields:
        return {}
    names = _spread(line, list(fields), 0)
    if len(set(names.values())) == 1:
        # A title would begin further to the left.
        names = _spread(line, list(fields), min(fields))
    columns = {c: _Column(names[c], field) for c, field in fields.items()}
    if len(set(columns.values())) < len(columns) or not all(names.values()):
        return {}
    priced = all(price_columns(each, wanted) for each in _by_asset(columns).values())
    return columns if priced else {}


def _split(name: str, leading: bool, wanted: str | None) -> _Column | None:
    words = list(_WORD.finditer(name))
    for count in range(min(_FIELD_WORDS, len(words) - 1), 0, -1):
        cut = words[count - 1].end() if leading else words[-count].start()
        field, asset = (name[:cut], name[cut:]) if leading else (name[cut:], name[:cut])
        if _is_field(field, wanted):
            return _Column(asset.strip(" _.,:|-()'\""), field.strip(" ()'\""))
    return None


def _by_asset(columns: Mapping[int, _Column]) -> dict[str, dict[int, str]]:
    assets: dict[str, dict[int, str]] = {}
    for column, (asset, field) in columns.items():
        assets.setdefault(asset, {})[column] = field
    return assets


def _are_quotes(columns: Mapping[int, _Column], count: int, wanted: str | None) -> bool:
    fields = {c: column.field for c, column in columns.items()}
    priced = bool(price_columns(fields, wanted))
    if wanted is not None:
        return priced
    if {"open", "high", "low"} <= set(map(_kind, fields.values())):
        return True
    # OPEN, LOW and MAX are tickers too.
    if len(fields) < 2 or all(map(_SHORT_TICKER.fullmatch, fields.values())):
        return False
    return len(fields) == count or (priced and 2 * len(fields) > count)


def _logarithm(text: str) -> float | None:
    price = float(next(iter(amounts.readings(text).values()), 0))
    return math.log(price) if 0 < price < math.inf else None


def _enclose_closely(columns: Sequence[Sequence[float | None]]) -> bool:
    """Whether one column is the highest and one the lowest, a few usual moves apart."""
    known = ([x for x in row if x is not None] for row in zip(*columns, strict=True))
    rows = [row for row in known if len(row) == len(columns)]
    if len(rows) < _LEAST_ROWS or any([base] * len(columns) in rows for base in _INDEX_BASES):
        return False
    width = statistics.median(max(row) - min(row) for row in rows)
    move = statistics.fmean(abs(b[0] - a[0]) for a, b in pairwise(rows))
    return 0 < width <= _WIDEST_RANGE * move and all(
        any(sum(row[k] == end(row) for row in rows) >= 0.9 * len(rows) for k in range(len(columns)))
        for end in (min, max)
    )
