"""Choosing one point of a result: limits first, then one rule."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from exactfront.errors import InputError, NoPoint
from exactfront.planning.scope import parse_worths
from exactfront.reductions.worth import rays
from exactfront.results import reading
from exactfront.results.listing import Listing
from exactfront.results.names import SOLUTIONS
from exactfront.results.picking import rates, rules
from exactfront.results.picking.candidates import Candidates, Points, meeting, within
from exactfront.results.picking.chosen import Pick, Values
from exactfront.results.picking.limits import Limit, objective_index, parse_wish
from exactfront.results.picking.variables import STORED_ONLY, parse_limits
from exactfront.results.shopping import Market
from exactfront.results.summary import caveats, closer_look, labelled
from exactfront.results.wording import denoised, shown, shown_as_limit, trade
from exactfront.wording import counted

if TYPE_CHECKING:
    from exactfront.results.result import Result

__all__ = ["Pick", "pick"]


def pick(
    result: "Result",
    limit_texts: Iterable[str],
    best: str | None,
    knee: bool,
    near: str | Iterable[float] | None,
    worth_texts: Iterable[str] = (),
    weight_texts: object = None,
) -> Pick:
    if (ruled := (best is not None) + bool(knee) + (near is not None)) > 1:
        raise InputError("give only one of best, knee and near")
    if weight_texts is not None and ruled:
        raise InputError("weights choose a point by themselves; give none of best, knee and near")
    listing, noun, market = Listing.of(result), result.kind.noun, Market.of(result.record)
    notes, warnings = list(caveats(result, listing)), labelled([], result.warnings)
    names = listing.names
    limits, on_variables = parse_limits(
        result, listing, limit_texts if result.record["files"] else ()
    )
    worths = parse_worths(list(worth_texts), names)
    weights = None if weight_texts is None else rates.parse_weights(weight_texts, names)
    if not len(listing):
        outcome = result.record.get("message") or result.status
        why = [*(notes if result.status == "partial" else [outcome]), *warnings]
        why += closer_look(result, limits) if limits else ()
        raise NoPoint(f"{result.folder}: there is no point to pick: {'; '.join(why)}")
    wish = None if near is None else parse_wish(near, names, in_percent=bool(market))
    objective = None if best is None else objective_index(best, names)
    free = set(range(len(names))).difference(limit.objective for limit in limits)
    if not (ruled or worths) and weights is None and len(free) == 1:
        (objective,) = free

    allowed = within(listing, limits)
    if not len(allowed):
        miss = _nearest_miss(listing, limits, noun)
        raise NoPoint("; ".join([miss, *notes, *warnings, *closer_look(result, limits)]))
    if on_variables:
        allowed = meeting(allowed, limits, on_variables)
        notes.append(STORED_ONLY)
    rivals, rule = allowed, "the best by these weights"
    per = worths[0].other if worths else 0
    if worths:
        allowed = rates.unbeaten(allowed, cone := rays(worths, len(names)))
        if weights is None:
            weights, rule = rates.middle(allowed, cone, per), "the best at the middle rates"
    if objective is not None:
        rule, (candidates, at) = f"the best {names[objective]}", rules.best(allowed, objective)
    elif weights is not None and not ruled:
        candidates, at = allowed, rates.least_sum(allowed, weights)
    elif wish is not None:
        target = np.array(wish, float)
        rule = f"the nearest to ({'; '.join(map(shown, target.tolist()))})"
        candidates, at = rules.near(allowed, target)
    else:
        rule, (candidates, at) = "the knee", rules.knee(allowed)

    row, mix, objectives = int(candidates.rows[at]), candidates.mix(at), _objectives(candidates, at)
    solution = _solution(result, mix)
    where = f"{'inside ' if len(mix) > 1 else ''}{noun} {row}"
    every = [*limits, *on_variables]
    among = counted(len(allowed), noun) + (f" with {_joined(every)}" if every else "")
    among += f" that no other beats at every rate of {_joined(worths)}" if worths else ""
    searched = parse_worths(result.record.get("worth", ()), names)
    found = rates.Found.of(rivals, candidates.values[at], weights, per, searched)
    near_rows = dict.fromkeys(rules.neighbours(listing, candidates.values[at]))
    return Pick(
        row,
        objectives,
        solution,
        notes,
        result.warnings,
        market.shopping_list(solution) if market else None,
        f"{where}: {rule} of {among}",
        _shown_objectives(candidates, at),
        [_neighbour(listing, other, objectives, limits, noun) for other in near_rows],
        found.rates,
        found.lines,
    )


def _nearest_miss(listing: Listing, limits: Sequence[Limit], noun: str) -> str:
    candidates, at = rules.least_violation(within(listing, []), limits)
    values = ", ".join(f"{name} {z}" for name, z in _shown_objectives(candidates, at, 12).items())
    where = f"{'' if listing.closed is None else 'on '}{noun} {candidates.rows[at]}"
    return f"no point has {_joined(limits)}; the nearest is {where}, with {values}"


def _joined(limits: Sequence[object]) -> str:
    return " and ".join(dict.fromkeys(map(str, limits)))


def _objectives(candidates: Candidates, at: int) -> Values:
    if isinstance(candidates, Points):
        return _listed(candidates.listing, int(candidates.rows[at]))
    return dict(zip(candidates.listing.names, candidates.values[at].tolist(), strict=True))


def _shown_objectives(candidates: Candidates, at: int, digits: int = 8) -> dict[str, str]:
    listing, is_mix = candidates.listing, len(candidates.mix(at)) > 1
    return {
        name: shown_as_limit(
            denoised(z) if is_mix or listing.noisy[k] else z, listing.signs[k], digits
        )
        for k, (name, z) in enumerate(_objectives(candidates, at).items())
    }


def _listed(listing: Listing, row: int) -> Values:
    return dict(zip(listing.names, map(reading.number, listing.texts.row(row)), strict=True))


def _solution(result: "Result", mix: dict[int, float]) -> Values:
    """The ends of a segment share their integer values, and those come out of the mix unchanged."""
    path = result.file(SOLUTIONS)
    first, *others = (reading.read_solution(path, point) for point in mix)
    for second in others:
        share = list(mix.values())[1]
        first = {
            name: first.get(name, 0) + share * (second.get(name, 0) - first.get(name, 0))
            for name in first | second
        }
    return {name: int(x) if x == int(x) else x for name, x in first.items() if x}


def _neighbour(listing: Listing, row: int, own: Values, limits: Sequence[Limit], noun: str) -> str:
    theirs, label = _listed(listing, row), f"{noun} {row}"
    if listing.closed is not None:
        label = f"the {'end' if row % 2 else 'start'} of {noun} {row // 2}"
    losses = {
        name: int(sign) * (theirs[name] - own[name])
        for name, sign in zip(listing.names, listing.signs, strict=True)
    }
    is_within = all(limit.admits(theirs[limit.name]) for limit in limits)
    return f"{label} {trade(losses, listing.signs)}{'' if is_within else ', outside the limits'}"
