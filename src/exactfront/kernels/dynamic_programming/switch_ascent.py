"""Lower bounds while switches are undecided, by the dual ascent of Erlenkotter (1978).

Each part raises its offer above its cheapest option. The excess over an option that needs an
undecided switch is paid out of that switch's *slack*, which starts as its cost. The offers add up
to a bound, and turning a switch on adds the slack that it has left.
"""

from exactfront.kernels.base import Array
from exactfront.kernels.base.compiled import entry_point

OFF, ON, UNDECIDED = range(3)


@entry_point
def ascend(
    costs: Array,
    needs: Array,
    starts: Array,
    switch_costs: Array,
    settings: Array,
    bounds: Array,
    slacks: Array,
    ladder: Array,
    parts: Array,
) -> bool:
    """Fill `bounds` and `slacks` for each weighted sum. False if a part has no option left.

    For each sum, `costs` and `needs` list each part's options from the cheapest up. `settings` and
    `slacks` end with a switch that is always on. `ladder` and `parts` are scratch.
    """
    rung_costs, rung_needs = ladder[0], ladder[1]
    tops, ends, offers, rising = parts[0], parts[1], parts[2], parts[3]
    for w in range(len(costs)):
        slack, bound = slacks[w], 0
        for j in range(len(switch_costs)):
            off, on = switch_costs[j, OFF, w], switch_costs[j, ON, w]
            paid = min(off, on) if settings[j] == UNDECIDED else switch_costs[j, settings[j], w]
            slack[j], bound = max(on - paid, 0), bound + paid
        slack[len(switch_costs)] = 0
        for part in range(len(tops)):
            end = starts[part]
            for option in range(starts[part], starts[part + 1]):
                rung_costs[end], rung_needs[end] = costs[w, option], needs[w, option]
                end += settings[needs[w, option]] != OFF
                if settings[needs[w, option]] == ON:
                    break
            if end == starts[part]:
                return False
            tops[part], ends[part], rising[part] = starts[part] + 1, end, part
            offers[part] = rung_costs[starts[part]]
        count = len(tops)
        while count:
            waiting, count = count, 0
            for at in range(waiting):
                part = rising[at]
                step = slack[rung_needs[starts[part]]]
                for rung in range(starts[part] + 1, tops[part]):
                    step = min(step, slack[rung_needs[rung]])
                step, top = max(step, 0), tops[part]
                if top < ends[part] and offers[part] + step >= rung_costs[top]:
                    step, tops[part] = rung_costs[top] - offers[part], top + 1
                    rising[count], count = part, count + 1
                offers[part] += step
                for rung in range(starts[part], top):
                    slack[rung_needs[rung]] -= step
        for part in range(len(tops)):
            bound += offers[part]
        for j in range(len(slack)):
            # Two options of a part with the same switch may have overdrawn it.
            bound, slack[j] = bound + min(slack[j], 0), max(slack[j], 0)
        bounds[w] = bound
    return True
