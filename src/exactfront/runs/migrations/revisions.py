"""Runs that a release may have stored wrong, under the hash that their model still has."""

from exactfront.model.bounds import implied_bounds
from exactfront.reductions.infinities import without_infinities
from exactfront.reductions.noise import is_long
from exactfront.reductions.scaling import ScaledModel


def revisions(verb: str, model: ScaledModel) -> tuple[str, ...]:
    """They enter the fingerprint, so that such a run is neither recalled nor continued."""
    stated = model.stated
    found = {
        "enumerated": model.conditioning.beyond_quadratic,
        "infinite sides": without_infinities(stated) is not stated,
        "levels with room": verb == "lexicographic" and not model.pure_integer,
        "float costs": verb == "hull" and model.pure_integer and not _has_steps(model),
        "stated units": verb == "hull" and model.in_stated_units() is not model,
        "forced holdings": verb == "solve"
        and model.degree == 2
        and _are_all_holdings_forced(model),
        "rows by themselves": (model.denoised or model.degree > 1) and _has_long_row(model),
    }
    return tuple(name for name, applies in found.items() if applies)


def _has_steps(model: ScaledModel) -> bool:
    return all(scale.gamma and not scale.rounding for scale in model.scales)


def _are_all_holdings_forced(model: ScaledModel) -> bool:
    """The quadratic kernel lost points where the assets that must be held used up the limit."""
    from exactfront.kernels.quadratic.holdings import without_switches

    if not model.pure_integer or (switches := without_switches(model)) is None:
        return False
    forced = [(lower or 0) > 0 for lower in implied_bounds(switches.model)[0]]
    return bool(0 < switches.holdings.most <= switches.holdings.counted @ forced)


def _has_long_row(model: ScaledModel) -> bool:
    """Releases gave such a row of integers room, if any other number of the model was long."""
    stated = model.stated
    return any(
        any(map(is_long, [row.lower, row.upper, *row.function.coefficients()]))
        and all(stated.variables[j].integer for j in row.function.variables())
        for row in (*stated.rows, *(indicator.row for indicator in stated.indicators))
    )
