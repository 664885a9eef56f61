"""Sparse polynomials with exact coefficients over numbered variables."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, Final, TypeVar

from exactfront.errors import InputError
from exactfront.limits import MAX_DEGREE, MAX_EXPANDED_TERMS
from exactfront.model.numbers import Number, Value, divide, simplest

Monomial = tuple[int, ...]
"""Variable numbers in rising order: (0, 0, 3) is x₀²·x₃."""

_Key = TypeVar("_Key")

_NO_PRODUCTS: Mapping[Monomial, Number] = {}


# Frozen, it would take three times as long to make. `Final` has mypy keep it unchanged.
@dataclass(slots=True)
class Polynomial:
    """Never changed once built, and holding no zero coefficient.

    >>> square = Polynomial({0: 1, 1: 2}) * Polynomial({0: 1, 1: 2})
    >>> square.products, square.evaluate([1, 3])
    ({(0, 0): 1, (0, 1): 4, (1, 1): 4}, 49)
    """

    linear: Final[Mapping[int, Number]] = field(default_factory=dict)
    products: Final[Mapping[Monomial, Number]] = field(default_factory=lambda: _NO_PRODUCTS)
    constant: Final[Number] = 0

    @classmethod
    def from_terms(cls, terms: Iterable[tuple[Sequence[int], Number]]) -> "Polynomial":
        """Add up (variables, coefficient) pairs, in any order and with repeats."""
        linear: dict[int, Number] = {}
        products: dict[Monomial, Number] = {}
        constant: Number = 0
        for variables, coefficient in terms:
            if len(variables) == 1:
                # Even adding 0 to a Fraction is slow.
                j = variables[0]
                linear[j] = linear[j] + coefficient if j in linear else coefficient
            elif variables:
                monomial = tuple(sorted(variables))
                known = products.get(monomial)
                products[monomial] = coefficient if known is None else known + coefficient
            else:
                constant += coefficient
        return cls(_nonzero(linear), _nonzero(products), simplest(constant))

    @classmethod
    def from_dense(cls, coefficients: Iterable[Number]) -> "Polynomial":
        return cls(_nonzero(dict(enumerate(coefficients))))

    @classmethod
    def weighted_sum(cls, weights: Iterable[Number], parts: Iterable["Polynomial"]) -> "Polynomial":
        linear: dict[int, Number] = {}
        products: dict[Monomial, Number] = {}
        constant: Number = 0
        for weight, part in zip(weights, parts, strict=True):
            if weight:
                _add_multiple(linear, weight, part.linear)
                _add_multiple(products, weight, part.products)
                constant += weight * part.constant
        return cls(_nonzero(linear), _nonzero(products), simplest(constant))

    @property
    def degree(self) -> int:
        return max(map(len, self.products), default=1 if self.linear else 0)

    def terms(self) -> Iterator[tuple[Monomial, Number]]:
        yield from (((index,), coefficient) for index, coefficient in self.linear.items())
        yield from self.products.items()
        if self.constant:
            yield (), self.constant

    def coefficients(self) -> Iterator[Number]:
        """All but the constant."""
        return chain(self.linear.values(), self.products.values())

    def variables(self) -> set[int]:
        return {*self.linear, *chain.from_iterable(self.products)}

    def dense(self, size: int) -> list[Number]:
        """The linear coefficients of variables 0 to size - 1."""
        return [self.linear.get(index, 0) for index in range(size)]

    def evaluate(self, x: Sequence[Value]) -> Any:
        """Exact unless `x` holds floats."""
        total = self.constant + sum(c * x[j] for j, c in self.linear.items() if x[j])
        for monomial, coefficient in self.products.items():
            term: Value = coefficient
            for index in monomial:
                term *= x[index]
            total += term
        return total

    def without_constant(self) -> "Polynomial":
        return Polynomial(self.linear, self.products)

    def divided_by(self, divisor: Number) -> "Polynomial":
        if divisor == 1:
            return self
        # Large models repeat few distinct integers. A Fraction is slow to make, and to look up.
        known = {c: divide(c, divisor) for c in {c for c in self.coefficients() if type(c) is int}}

        def divided(terms: Mapping[_Key, Number]) -> dict[_Key, Number]:
            return {k: known[c] if type(c) is int else divide(c, divisor) for k, c in terms.items()}

        return Polynomial(
            divided(self.linear),
            divided(self.products),
            divide(self.constant, divisor),
        )

    def __mul__(self, other: "Polynomial") -> "Polynomial":
        left, right = list(self.terms()), list(other.terms())
        if self.degree + other.degree > MAX_DEGREE:
            raise InputError(f"a polynomial's degree is beyond the limit of {MAX_DEGREE}")
        if len(left) * len(right) > MAX_EXPANDED_TERMS:
            raise InputError(f"a product expands to more than {MAX_EXPANDED_TERMS:,} terms")
        return Polynomial.from_terms((m + n, a * b) for m, a in left for n, b in right)


def _nonzero(coefficients: Mapping[_Key, Number]) -> dict[_Key, Number]:
    return {
        key: value if type(value) is int else simplest(value)
        for key, value in coefficients.items()
        if value
    }


def _add_multiple(total: dict[_Key, Number], weight: Number, part: Mapping[_Key, Number]) -> None:
    for key, value in part.items():
        total[key] = total.get(key, 0) + weight * value
