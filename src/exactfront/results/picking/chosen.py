"""A chosen point, and how it reads."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from exactfront.results.picking.rates import Rate
from exactfront.results.shopping import ShoppingList
from exactfront.results.summary import labelled
from exactfront.results.wording import shown
from exactfront.wording import for_terminal

_SHOWN_VARIABLES = 200

Values = dict[str, int | float]


@dataclass(frozen=True)
class Pick:
    """What `Result.pick` returns. Printing it gives the text of the command."""

    point: int
    """The row of the result's table, from 0; on a frontier, that of the segment."""
    objectives: Values
    solution: Values
    """The variables that are not zero."""
    notes: list[str] = field(repr=False)
    """Why a better point may exist, as when the result is partial."""
    warnings: list[str] = field(repr=False)
    """How the model's input was read, where that was in doubt."""
    shopping_list: ShoppingList | None = field(repr=False)
    _heading: str = field(repr=False)
    _shown_objectives: dict[str, str] = field(repr=False)
    _neighbours: list[str] = field(repr=False)
    rates: dict[str, Rate] = field(repr=False)
    """If it was picked by worth or weights: for which rates of each objective it is the best."""
    _rate_lines: list[str] = field(repr=False)

    def __str__(self) -> str:
        return "\n".join(map(for_terminal, self._lines()))

    def _lines(self) -> Iterator[str]:
        unit = "%" if self.shopping_list else ""
        yield self._heading
        yield from table([(name, z + unit) for name, z in self._shown_objectives.items()])
        yield from self._rate_lines
        if self.shopping_list:
            yield "shopping list"
            yield from table(_shopping_rows(self.shopping_list))
        else:
            yield (
                "solution, without its zeros" if self.solution else "solution: all variables are 0"
            )
            rows = [(name, shown(value)) for name, value in self.solution.items()]
            yield from table(rows[:_SHOWN_VARIABLES])
            if len(rows) > _SHOWN_VARIABLES:
                yield f"  and {len(rows) - _SHOWN_VARIABLES:,} more, which --json lists"
        if self._neighbours:
            yield "neighbours"
        yield from (f"  {neighbour}" for neighbour in self._neighbours)
        yield from labelled(self.notes, self.warnings)


def _shopping_rows(shopping: ShoppingList) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = [("ticker", "shares", "price", "cost", "weight")]
    for ticker, shares, price, cost, weight in shopping.purchases:
        each = f"{price:,.2f}" if price == round(price, 2) else shown(price)
        rows.append((ticker, shown(shares), each, f"{cost:,.2f}", f"{weight:.1f}%"))
    return [*rows, ("cash left", "", "", f"{shopping.cash:,.2f}", f"{shopping.cash_weight:.1f}%")]


def table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *cells in rows:
        numbers = (cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True))
        yield "  ".join(["", name.ljust(widths[0]), *numbers])
