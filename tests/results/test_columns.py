from decimal import Decimal
from fractions import Fraction

import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st

from exactfront.reductions.scaling import Scale
from exactfront.results.writers.tables import objective_columns


@settings(max_examples=200)
@given(
    st.integers(0, 18).flatmap(lambda n: st.lists(st.integers(-(10**n), 10**n), min_size=1)),
    st.integers(0, 18),
)
@example([10**15 - 1, 1 - 10**15, 0, 10], 1)
@example([2**53 + 1, 1], 3)
@example([1, 15, 10**9], 9)
def test_a_column_spells_every_value_exactly_and_without_an_exponent(steps, places):
    (column,) = objective_columns([Scale("f", "min", Fraction(1, 10**places))], np.array(steps))
    assert column.to_list() == [f"{Decimal(n).scaleb(-places).normalize():f}" for n in steps]
