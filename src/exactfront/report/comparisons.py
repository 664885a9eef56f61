"""Which runs may be compared, and who leads among them."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from exactfront.report.measures import (
    FAMILY,
    IS_HEURISTIC,
    LEAST_SECONDS,
    WAS_TRIED,
    has_status,
    median_costs,
    option,
)
from exactfront.report.tables import shown
from exactfront.report.wording import some, unique
from exactfront.wording import counted

# Times are called alike within these factors: in the mean, and on a single instance.
_ALIKE, _CLEARLY = 1.1, 1.5

_Times = dict[str, dict[str, float]]
"""By contender, the seconds of each instance that it solves."""


class Comparison(NamedTuple):
    """Every contender here was asked the same of the same instances of one family."""

    subject: str
    runs: pl.DataFrame
    verdict: str
    is_main: bool
    """No wider comparison has its instances and its leader."""


def comparisons(runs: pl.DataFrame) -> Iterator[Comparison]:
    """One for each line-up of contenders, on all instances that each of them has tried."""
    runs = runs.filter(WAS_TRIED, ~IS_HEURISTIC).with_columns(asked=_asked(), kin=FAMILY)
    subjects: set[str] = set()
    for (family, _), kin in runs.group_by("kin", "family", maintain_order=True):
        for (verb, asked), alike in kin.group_by("verb", "asked", maintain_order=True):
            notes = ", ".join(filter(None, [verb * (kin["verb"].n_unique() > 1), asked]))
            for each in _line_ups(f"{family} ({notes})" if notes else family, alike):
                yield each._replace(subject=unique(each.subject, subjects))


def _asked() -> pl.Expr:
    """An approximation is compared only with those of the same size or tolerance."""
    accuracy = [pl.format(f"{name}={{}}", option(name)) for name in ("points", "tolerance")]
    stated = pl.coalesce(accuracy).is_not_null()
    approximates = has_status("approximate").any().over("contender", "instance")
    return pl.concat_str(
        pl.col("question").replace("", None),
        pl.when(stated | approximates).then(pl.lit("approximation")),
        *accuracy,
        separator=", ",
        ignore_nulls=True,
    )


def _line_ups(subject: str, runs: pl.DataFrame) -> Iterator[Comparison]:
    tried = defaultdict(set)
    for instance, contender in runs.select("instance", "contender").iter_rows():
        tried[instance].add(contender)
    order = runs["contender"].unique(maintain_order=True).to_list()
    everywhere = set.intersection(*tried.values())
    instances = {
        line_up: [name for name, own in tried.items() if own >= line_up]
        for line_up in dict.fromkeys(map(frozenset, tried.values()))
    }
    covered: set[str] = set()
    leaders: set[str] = set()
    for line_up in sorted(instances, key=lambda each: (len(each) == 1, -len(instances[each]))):
        names = instances[line_up]
        own = runs.filter(pl.col("instance").is_in(names), pl.col("contender").is_in(line_up))
        times = _ranked(own)
        leader = next(iter(times))
        is_main = not covered.issuperset(names) or (len(line_up) > 1 and leader not in leaders)
        covered.update(names)
        leaders.add(leader)
        extra = [name for name in order if name in line_up - everywhere]
        part = f", the {counted(len(names), 'instance')} given to {some(extra, 2)}" if extra else ""
        verdict = " ".join([*_verdict(times, len(names)), *_doubts(own)])
        yield Comparison(subject + part, own, verdict, is_main)


def _ranked(runs: pl.DataFrame) -> _Times:
    """Those that solve most come first, and of them the fastest on what they all solve."""
    times: _Times = {name: {} for name in runs["contender"].unique(maintain_order=True)}
    for contender, instance, seconds in median_costs(
        runs, "wall_seconds", LEAST_SECONDS
    ).iter_rows():
        times[contender][instance] = seconds

    def rank(name: str) -> tuple[int, float]:
        own = times[name]
        common = set(own).intersection(*(each for each in times.values() if len(each) == len(own)))
        return -len(own), math.fsum(math.log(own[instance]) for instance in common)

    return {name: times[name] for name in sorted(times, key=rank)}


def _verdict(times: _Times, total: int) -> Iterator[str]:
    (first, best), *others = times.items()
    share = f"{len(best):,} of {counted(total, 'instance')}"
    if not others:
        mean = f", in {shown(statistics.fmean(best.values()))} s" if len(best) == total else ""
        yield f"{first} solves {share}{mean}{' on average' * (bool(mean) and total > 1)}."
        return
    second, next_best = others[0]
    if not next_best:
        yield f"Only {first} solves any: {share}." if best else "No contender solves any instance."
        return
    both = [name for name in best if name in next_best]
    ratio = statistics.geometric_mean([next_best[name] / best[name] for name in both] or [1])
    if len(both) == len(best):
        if ratio < _ALIKE:
            yield f"{first} and {second} solve {share}, and are about as fast."
        else:
            yield f"{first} solves {share} and is the fastest."
            yield f"The next, {second}, takes {_factor(ratio)} times as long."
    else:
        yield f"{first} solves {share}, and the next, {second}, solves {len(next_best):,}."
        if max(ratio, 1 / ratio) >= _ALIKE:
            slower, factor = (second, ratio) if ratio > 1 else (first, 1 / ratio)
            yield f"Where both do, {slower} takes {_factor(factor)} times as long."
    upsets = [
        (best[instance] / seconds, name, instance)
        for name, own in others
        for instance, seconds in own.items()
        if best.get(instance, 0) >= _CLEARLY * seconds
    ]
    if upsets:
        factor, name, instance = max(upsets)
        count = len({instance for *_, instance in upsets})
        lead = f"{name} is {_factor(factor)} times as fast as {first} on {instance}"
        yield f"But {lead}{f', and {first} is beaten on {count:,} in all' * (count > 1)}."


def _doubts(runs: pl.DataFrame) -> Iterator[str]:
    limit = pl.col("time_limit").fill_null(math.inf)
    if len(runs.filter(has_status("partial"), limit < limit.max().over("instance"))):
        yield "Their time limits differ."
    if disputed := runs.filter(agreement="disagrees")["instance"].n_unique():
        yield f"The answers disagree on {counted(disputed, 'instance')}."


def _factor(ratio: float) -> str:
    return f"{ratio:,.0f}" if ratio >= 10 else f"{ratio:.1f}"
