"""The runs that a config's algorithm entries ask for."""

import dataclasses
import fnmatch
import functools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from exactfront import own
from exactfront.campaign.config import VERBS, AlgorithmEntry, RunSettings
from exactfront.campaign.instances import MAX_JOBS, Instance
from exactfront.campaign.loading import Campaign, refusal
from exactfront.campaign.names import combinations, value_text, with_values
from exactfront.campaign.steps import OPTION, SOLVER_VERSION, Key
from exactfront.errors import InputError
from exactfront.fingerprint import package_version
from exactfront.planning.own import algorithms_with
from exactfront.planning.registry import ALGORITHMS, AUTO, Algorithm
from exactfront.report import OUTSIDE
from exactfront.runs.identity import options_as_json
from exactfront.search.options import option_names, parse_options, unknown
from exactfront.solvers import ANY_SOLVER, SOLVERS

_SCOPE = "limit", "worth"


@dataclass(frozen=True)
class Variant:
    """An entry with one combination of its grid, on one solver."""

    entry: str
    label: str
    name: str
    """Tells it from every other variant, in a path."""
    verb: str
    algorithm: str
    options: Mapping[str, Any]
    solver: str
    settings: RunSettings
    command: Sequence[str] = ()
    """Of an outside contender, which has no algorithm and no solver."""
    format: str = ""

    @functools.cached_property
    def candidates(self) -> list[Algorithm]:
        return candidates_for(self.verb, self.algorithm)

    @functools.cached_property
    def all_options(self) -> dict[str, Any]:
        """In one spelling, and with the defaults if the algorithm is named."""
        every = options_as_json(_parsed(self.candidates, self.options))
        return {name: every.get(name) for name in self.options} if self.algorithm == AUTO else every

    @property
    def scope(self) -> dict[str, list[str]]:
        """The limits and rates that apply to it, of which only our `solve` takes any."""
        asked = {key: getattr(self.settings, key) for key in _SCOPE}
        applies = self.verb == "solve" and not self.command
        return {key: texts for key, texts in asked.items() if texts and applies}

    @property
    def scope_texts(self) -> dict[str, str]:
        return {name: " and ".join(texts) for name, texts in self.scope.items()}

    @functools.cached_property
    def key(self) -> Key:
        """Its part of a run's key. Neither its name nor an option's default is in it."""
        key = {"verb": self.verb, "algorithm": self.algorithm, "threads": self.settings.threads}
        key |= self.scope_texts
        if any(candidate.needs_solver for candidate in self.candidates):
            package = SOLVERS[self.solver].package
            key |= {"solver": self.solver, SOLVER_VERSION: f"{package} {package_version(package)}"}
        parsed = _parsed(self.candidates, self.options)
        for each in dataclasses.fields(parsed):
            # Under `auto`, even a default decides which method is taken.
            differs = self.algorithm == AUTO or getattr(parsed, each.name) != each.default
            if each.name in self.options and differs:
                key[OPTION + each.name] = self.all_options[each.name]
        return key


def variants(campaign: Campaign) -> list[Variant]:
    found: dict[str, Variant] = {}
    for name, entry in campaign.config.algorithms.items():
        for variant in _expand(campaign, name, entry):
            if found.setdefault(variant.name, variant) != variant:
                cause = f"two different variants are both called {variant.label!r}"
                raise campaign.document.refusal(["algorithms", name], cause)
    return list(found.values())


def chosen_instances(
    campaign: Campaign, entry: str, sets: Mapping[str, Sequence[Instance]]
) -> list[tuple[str, Instance]]:
    """The entry's instances, each with the first set through which it is chosen."""
    patterns = campaign.config.algorithms[entry].instances
    chosen: dict[str, tuple[str, Instance]] = {}
    left_out = [pattern[1:] for pattern in patterns or () if pattern.startswith("!")]
    wanted = [pattern for pattern in patterns or () if not pattern.startswith("!")]
    for pattern in wanted or ([] if patterns == [] else ["*"]):
        whole = [name for name in sets if _matches(name, pattern)]
        members = [
            (name, instance)
            for name, instances in sets.items()
            for instance in instances
            if (name in whole if whole else _matches(instance.name, pattern))
        ]
        absent = campaign.other_size.config.instances if campaign.other_size else {}
        if not members and not any(_matches(name, pattern) for name in (*sets, *absent)):
            cause = unknown("set or instance", pattern, sets)
            raise campaign.document.refusal(["algorithms", entry, "instances"], cause)
        for name, instance in members:
            if not any(_matches(own, out) for own in (name, instance.name) for out in left_out):
                chosen.setdefault(instance.name, (name, instance))
    sample = campaign.config.algorithms[entry].sample or math.inf
    return [(name, instance) for name, instance in chosen.values() if instance.number <= sample]


def as_flags(options: Mapping[str, Any]) -> dict[str, Any]:
    """Numbers as the command line would give them, which suits an option of any type."""
    return {k: str(v) if type(v) in (int, float) else v for k, v in options.items()}


def _matches(name: str, pattern: str) -> bool:
    return name == pattern or fnmatch.fnmatchcase(name, pattern)


def _expand(campaign: Campaign, name: str, entry: AlgorithmEntry) -> Iterator[Variant]:
    path = ["algorithms", name]
    shared = {
        key: getattr(entry if key in entry.model_fields_set else campaign.config, key)
        for key in RunSettings.model_fields
    }
    algorithm = OUTSIDE if entry.command else entry.algorithm or name
    place = [*path, "algorithm"] if entry.algorithm else path
    verb = "solve" if entry.command else _verb(campaign, place, algorithm, shared)
    for key in (key for key in _SCOPE if verb != "solve" and getattr(entry, key)):
        raise campaign.document.refusal([*path, key], f"{key!r} goes only with solve, not {verb}")
    if math.prod(map(len, entry.grid.values())) > MAX_JOBS // 100:
        raise campaign.document.refusal(path, f"its grid is beyond {MAX_JOBS // 100:,} variants")
    candidates = [] if entry.command else candidates_for(verb, algorithm)
    program = (tuple(entry.command), entry.format) if entry.command else ((), "")
    needs_solver = any(candidate.needs_solver for candidate in candidates)
    unnamed = algorithm == AUTO and "solvers" not in (
        entry.model_fields_set | campaign.config.model_fields_set
    )
    for values in combinations(entry.grid):
        options = {key.replace("-", "_"): value for key, value in (entry.options | values).items()}
        threads = options.pop("threads") if "threads" in values else shared["threads"]
        try:
            settings = RunSettings.model_validate(shared | {"threads": threads})
        except ValidationError as error:
            raise refusal(campaign.document, [*path, "grid"], error) from None
        if candidates:
            _check_options(campaign, path, entry, candidates, options)
        label = " ".join([name, *(f"{key}={value_text(value)}" for key, value in values.items())])
        for solver in settings.solvers if needs_solver and not unnamed else [ANY_SOLVER]:
            own_name = with_values(name, values) + (f".{solver}" if needs_solver else "")
            yield Variant(
                name, label, own_name, verb, algorithm, options, solver, settings, *program
            )


def _verb(campaign: Campaign, path: list[str], algorithm: str, settings: Mapping[str, Any]) -> str:
    verbs = [settings["verb"]] if settings["verb"] else VERBS
    for verb in verbs:
        if algorithm == AUTO or algorithm in algorithms_with(algorithm, verb):
            return str(verb)
    known = [AUTO, *dict.fromkeys(a.name for a in ALGORITHMS if a.verb in verbs)]
    known += own.names("algorithms") if "solve" in verbs else []
    kind = f"algorithm for {settings['verb']}:" if settings["verb"] else "algorithm"
    raise campaign.document.refusal(path, unknown(kind, algorithm, known))


def candidates_for(verb: str, name: str) -> list[Algorithm]:
    algorithms = algorithms_with(name, verb)
    return (
        [a for a in algorithms.values() if not a.heuristic] if name == AUTO else [algorithms[name]]
    )


def _parsed(candidates: Sequence[Algorithm], options: Mapping[str, Any]) -> Any:
    schemas = [candidate.load().Options for candidate in candidates]
    fitting = (schema for schema in schemas if options.keys() <= set(option_names(schema)))
    return parse_options(next(fitting, schemas[0]), as_flags(options))


def _check_options(
    campaign: Campaign,
    path: list[str],
    entry: AlgorithmEntry,
    candidates: Sequence[Algorithm],
    options: Mapping[str, Any],
) -> None:
    schemas = [candidate.load().Options for candidate in candidates]
    known = sorted({name for schema in schemas for name in option_names(schema)})
    for part, given in (("options", entry.options), ("grid", entry.grid)):
        for key in given:
            if key.replace("-", "_") not in known and (part, key) != ("grid", "threads"):
                raise campaign.document.refusal([*path, part, key], unknown("option", key, known))
    try:
        _parsed(candidates, options)
    except InputError as error:
        part = "options" if entry.options else "grid"
        raise campaign.document.refusal([*path, part], str(error)) from None
