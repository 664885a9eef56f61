"""Extended .lp files, whose objectives are their last rows.

In moip_aira's convention a dummy objective gives the sense, and the last right-hand side is the
number of objectives. OOESAlg's has three rows `= 0`, which could as well be constraints. In the
files of the FPA authors, the stated objective is the first and a last row `= 0` the second.
"""

from collections.abc import Sequence
from dataclasses import replace

from exactfront.errors import InputError
from exactfront.formats.conventions import Conventions
from exactfront.formats.draft import Draft
from exactfront.formats.text import Warn, quoted
from exactfront.model.preference import Preference
from exactfront.model.problem import Objective, Row, require_objective_count, unused_name


def take_objective_rows(draft: Draft, conventions: Conventions, warn: Warn) -> None:
    """Make objectives of as many last rows as the user says, or else of the evident number."""
    (stated,) = draft.objectives
    count = conventions.objective_rows
    if count is None:
        count = _evident_count(draft.rows, dummy=not stated.function.variables())
        if not count and draft.rows and draft.rows[-1].lower == draft.rows[-1].upper == 0:
            label = f" {quoted(draft.rows[-1].name)}" if draft.rows[-1].name else ""
            warn(
                f"there is one objective, and the last row{label} (= 0) is read as a constraint; "
                "if it is a second objective, give --objective-rows 1 --keep-objective, and "
                "otherwise --objective-rows 0"
            )
    if not 0 <= count <= len(draft.rows):
        raise InputError(f"--objective-rows is {count}, but the file has {len(draft.rows)} rows")
    kept = int(conventions.keep_objective)
    require_objective_count(kept + count)
    if count:
        draft.rows, last = draft.rows[:-count], draft.rows[-count:]
        preference = Preference() if stated.preference else None
        draft.objectives = [
            Objective(row.name or f"z{k}", stated.sense, row.function, preference)
            for k, row in enumerate(last, kept + 1)
        ]
        if kept:
            name = unused_name(stated.name, [each.name for each in draft.objectives])
            draft.objectives.insert(0, replace(stated, name=name))


def _evident_count(rows: Sequence[Row], dummy: bool) -> int:
    sides = [row.upper if row.lower is None else row.lower for row in rows]
    stated = sides[-1] if sides else None
    count = stated if isinstance(stated, int) and 2 <= stated <= len(rows) else 0
    earlier = sides[-count:-1] if count else []
    numbered = bool(count) and earlier == list(range(1, count))
    alike = len({(row.lower is None, row.upper is None) for row in rows[-count:]}) == 1
    if dummy and alike and (numbered or set(earlier) in ({0}, {count})):
        return count
    if len(rows) >= 3 and all(row.lower == row.upper == 0 for row in rows[-3:]):
        count = 3
    elif not dummy and not numbered:
        return 0
    raise InputError(
        f"the file has {'only a dummy' if dummy else 'one'} objective, and it is not clear how "
        f"many of its last rows are objectives; say so, as in --objective-rows {count or 2} "
        "(0 for none)"
    )
