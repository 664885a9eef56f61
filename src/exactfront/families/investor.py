"""A portfolio in money: yearly return and volatility in percent of the budget, and few holdings."""

import math
import statistics
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from exactfront.families.common import make_definite, quadratic_form
from exactfront.families.market import PriceTable
from exactfront.limits import MAX_NONLINEAR_VALUE
from exactfront.model.nonlinear import apply
from exactfront.model.numbers import Number, simplest
from exactfront.model.polynomial import Polynomial
from exactfront.model.problem import Objective, Row, Variable

_PRICE_PLACES, _PRICE_DIGITS = 4, 6
_COARSEST_COVARIANCE = 3e-3


class Estimated(NamedTuple):
    objectives: list[Objective]
    facts: dict[str, Any]
    too_fine: bool
    """The budget buys so many lots that the variance has more steps than a solver can tell."""


def quoted(price: Number) -> Number:
    """Adjusted prices come with more digits than any order has.

    >>> quoted(Fraction("38.509998321533203")), quoted(Fraction("0.00123456789"))
    (Fraction(3851, 100), Fraction(123457, 100000000))
    """
    places = _PRICE_PLACES if price >= 1 else _PRICE_DIGITS - 1 - math.floor(math.log10(price))
    return simplest(round(Fraction(price), places))


def estimated(
    table: PriceTable, costs: Sequence[Number], budget: Number, per_year: float, digits: int
) -> Estimated:
    """Simple returns are used, since only they add up over the holdings.

    Each lot's part in an objective is rounded to a step, and the recorded estimates are those
    that the rounded parts stand for.
    """
    returns = table.rows[1:] / table.rows[:-1] - 1
    mean = per_year * returns.mean(axis=0)
    covariance = per_year * np.atleast_2d(np.cov(returns, rowvar=False))
    # A lot beyond the budget is never bought, and must not blow up the coefficients.
    weights = np.array([float(100 * min(cost, budget) / Fraction(budget)) for cost in costs])
    products, typical = np.outer(weights, weights), statistics.harmonic_mean(weights.tolist())

    return_step = _round_step(10.0**-digits * min(10 * typical, 1))
    gains = [round(gain) for gain in mean * weights / float(return_step)]
    wanted = 10.0**-digits * min(typical, 0.1) ** 2
    # A step is rounded down by up to 2.5, and no portfolio varies more than its worst asset.
    finest = 2.5 * 100**2 * covariance.diagonal().max() / MAX_NONLINEAR_VALUE
    coarsest = _COARSEST_COVARIANCE * typical**2
    risk_step = _round_step(max(wanted, min(finest, coarsest)))
    risks = [[round(risk) for risk in row] for row in covariance * products / float(risk_step)]
    shift = make_definite(risks)

    objectives = [
        Objective("return", "max", Polynomial.from_dense(gain * return_step for gain in gains)),
        Objective("volatility", "min", apply("sqrt", [quadratic_form(risks, risk_step)])),
    ]
    estimates = {
        "tickers": list(table.tickers),
        "periods_per_year": per_year,
        "mean": (np.array(gains, float) * float(return_step) / weights).tolist(),
        "covariance": (np.array(risks, float) * float(risk_step) / products).tolist(),
    }
    facts = {"estimates": estimates, "added_to_diagonal": float(shift * risk_step)}
    return Estimated(objectives, facts, bool(finest > max(wanted, coarsest)))


def with_few_holdings(shares: Sequence[Variable], most: int) -> tuple[list[Variable], list[Row]]:
    """A binary for each asset says whether it is held. Lower bounds then apply only if it is."""
    count, rows = len(shares), []
    for j, variable in enumerate(shares):
        name, held = variable.name, count + j
        ceiling = Polynomial.from_terms([((j,), 1), ((held,), -(variable.upper or 0))])
        rows.append(Row(ceiling, upper=0, name=f"most of {name}"))
        if variable.lower:
            floor = Polynomial({j: 1, held: -variable.lower})
            rows.append(Row(floor, lower=0, name=f"least of {name}"))
    holdings = Polynomial(dict.fromkeys(range(count, 2 * count), 1))
    variables = [Variable(each.name, 0, each.upper) for each in shares]
    variables += [Variable(f"held[{each.name}]", 0, 1) for each in shares]
    return variables, [*rows, Row(holdings, upper=most, name="holdings")]


def _round_step(most: float) -> Number:
    """The greatest of 1, 2 and 5 times a power of ten that is at most this.

    >>> _round_step(0.03), _round_step(0.001)
    (Fraction(1, 50), Fraction(1, 1000))
    """
    leading, _, exponent = f"{most:.9e}".partition("e")
    multiple = max(each for each in (1, 2, 5) if each <= float(leading))
    return simplest(multiple * Fraction(10) ** int(exponent))
