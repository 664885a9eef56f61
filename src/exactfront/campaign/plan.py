"""The jobs of a campaign, as the Snakefile asks for them."""

import functools
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from exactfront.campaign import versions
from exactfront.campaign.instances import MAX_JOBS, Instance, check_keywords, instance_sets
from exactfront.campaign.loading import Campaign, load
from exactfront.campaign.names import slug
from exactfront.campaign.sources import Download, File, local_path
from exactfront.campaign.steps import PARAMETER, Limits, Step
from exactfront.campaign.variants import Variant, as_flags, chosen_instances, variants
from exactfront.planning.registry import ALGORITHMS, AUTO
from exactfront.solvers import DEFAULT_SOLVER

GENERATED_MODEL = "model.mof.json.gz"

_MERGING = ("runs.shards", "results.writers.front")
_UNLIMITED_MINUTES = 240
_SPARE_MINUTES = 5
_UNLIMITED_MEGABYTES = 2000
# A cluster job also holds Snakemake and the process that watches the search.
_SPARE_MEGABYTES = 500


@dataclass(frozen=True)
class Run:
    instance: Instance
    instance_set: str
    variant: Variant
    repetition: int

    @property
    def threads(self) -> int:
        return self.variant.settings.threads

    @property
    def rule(self) -> str:
        """The one that leaves the result in the run's folder."""
        if self.variant.command:
            return "contend"
        return (
            "merge"
            if self.variant.settings.shards > 1 and self.variant.verb == "solve"
            else "solve"
        )

    @property
    def minutes(self) -> int:
        """What to ask of a cluster for one job."""
        settings = self.variant.settings
        if settings.runtime or not settings.time_limit:
            return math.ceil(settings.runtime or _UNLIMITED_MINUTES)
        return math.ceil(1.1 * settings.time_limit / 60) + _SPARE_MINUTES

    @property
    def megabytes(self) -> int:
        limit = self.variant.settings.memory_limit
        return math.ceil(limit) + _SPARE_MEGABYTES if limit else _UNLIMITED_MEGABYTES


class Plan:
    """Instances and runs are known by their folders' names. Steps are made when first needed."""

    def __init__(self, campaign: Campaign) -> None:
        self.config, self.results = campaign.config, campaign.results
        if campaign.other_size:
            check_keywords(campaign.other_size)
            variants(campaign.other_size)
        check_keywords(campaign)
        self.runs = dict(_runs(campaign))
        if not self.runs:
            raise campaign.document.refusal(["instances"], "there is nothing to run")
        self.instances = {instance: run.instance for (instance, _), run in self.runs.items()}
        self.downloads = {
            str(file.path): file
            for instance in self.instances.values()
            for file in instance.files
            if isinstance(file, Download)
        }
        self.generate, self.scale = functools.cache(self._generate), functools.cache(self._scale)
        self.split, self.shard = functools.cache(self._split), functools.cache(self._shard)
        self.finish, self.compile = functools.cache(self._finish), functools.cache(self._compile)
        self._code = functools.cache(lambda version, *arguments: version(*arguments))

    @classmethod
    def load(cls, files: Sequence[Path], overrides: Mapping[str, Any]) -> "Plan":
        return cls(load(files, overrides))

    def model_path(self, instance: str) -> Path:
        file = self.instances[instance].file
        return local_path(file) if file else self.results / "instances" / instance / GENERATED_MODEL

    def origin(self, instance: str) -> Step:
        """The first step of an instance, whose key says what the instance is."""
        return self.scale(instance) if self.instances[instance].file else self.generate(instance)

    def _generate(self, name: str) -> Step:
        instance = self.instances[name]
        given = instance.parameters.items()
        files = {f"{key} file": value for key, value in given if isinstance(value, File)}
        values = {PARAMETER + k: local_path(v).name if isinstance(v, File) else v for k, v in given}
        settings = json.loads(json.dumps({"family": instance.family, **values}, default=str))
        arguments = {
            "family": instance.family,
            "parameters": {k: local_path(v) if isinstance(v, File) else v for k, v in given},
            "model": self.model_path(name),
        }
        code = self._code(versions.of_family, instance.family)
        return Step(
            "generate", self.results / "instances" / name, settings, code, arguments, (), files
        )

    def _scale(self, name: str) -> Step:
        instance, model = self.instances[name], self.model_path(name)
        return Step(
            "scale",
            self.results / "instances" / name,
            dict(instance.reading),
            self._code(versions.of_package, "formats", "model"),
            {"model": model, "reading": instance.reading},
            needs=() if instance.file else (self.generate(name),),
            files={"model file": instance.file or model},
        )

    def _compile(self, name: str) -> Step:
        kernel = next(each for each in ALGORITHMS if each.compiled and each.name == name)
        code = self._code(versions.of_algorithm, kernel.verb, name, DEFAULT_SOLVER)
        return Step("compile", self.results / "kernels" / name, {}, code, {"kernel": kernel})

    def _finish(self, instance: str, name: str) -> Step:
        """The step that leaves the run's result in its folder."""
        run = self.runs[instance, name]
        if run.rule == "solve":
            return self._search(instance, name)
        variant, scale = run.variant, self.scale(instance)
        folder, seed = self.results.joinpath("runs", instance, name), run.repetition - 1
        if run.rule == "contend":
            settings = {"command": [*variant.command], "format": variant.format}
            program = {"command": variant.command, "suffix": variant.format}
            return Step(
                "contend",
                folder,
                settings | {"threads": run.threads, "seed": seed},
                self._code(versions.of_program, *program.values()),
                {"instance": scale, "seed": seed, **program},
                (scale,),
                limits=_limits(variant),
            )
        count, search = variant.settings.shards, self._search(instance, name)
        return replace(
            search,
            rule="merge",
            settings=search.settings | {"shards": count},
            code=self._code(versions.of_algorithm, *search.code.call[1:], *_MERGING),
            arguments={"instance": scale},
            needs=tuple(self.shard(instance, name, number) for number in range(1, count + 1)),
            kernel=None,
        )

    def _split(self, instance: str, name: str) -> Step:
        search, count = (
            self._search(instance, name),
            self.runs[instance, name].variant.settings.shards,
        )
        return replace(
            search,
            rule="split",
            folder=search.folder / "shards",
            settings=search.settings | {"shards": count, "threads": 1},
            arguments={
                "instance": self.scale(instance),
                "request": search.arguments["request"],
                "count": count,
            },
            kernel=None,
        )

    def _shard(self, instance: str, name: str, number: int) -> Step:
        search, split = self._search(instance, name), self.split(instance, name)
        return replace(
            search,
            folder=split.folder / str(number),
            settings=search.settings | {"shards": split.settings["shards"], "shard": number},
            arguments={**search.arguments, "shard": number},
            needs=(split,),
        )

    def _search(self, instance: str, name: str) -> Step:
        run, scale = self.runs[instance, name], self.scale(instance)
        variant, seed = run.variant, run.repetition - 1
        request = {
            "algorithm": variant.algorithm,
            "solver": variant.solver,
            "options": as_flags(variant.options),
            "seed": seed,
        }
        compiled = variant.algorithm != AUTO and variant.candidates[0].compiled
        return Step(
            "solve",
            self.results.joinpath("runs", instance, name),
            variant.key | {"seed": seed},
            self._code(versions.of_algorithm, variant.verb, variant.algorithm, variant.solver),
            {"instance": scale, "verb": variant.verb, "request": request},
            (scale,),
            limits=_limits(variant),
            kernel=self.compile(variant.algorithm) if compiled else None,
            options=variant.all_options,
        )


def _runs(campaign: Campaign) -> Iterator[tuple[tuple[str, str], Run]]:
    sets = instance_sets(campaign)
    chosen = {name: chosen_instances(campaign, name, sets) for name in campaign.config.algorithms}
    every = variants(campaign)
    jobs = sum(len(chosen[v.entry]) * v.settings.repetitions * v.settings.shards for v in every)
    if jobs > MAX_JOBS:
        raise campaign.document.refusal([], f"{jobs:,} jobs are beyond the limit of {MAX_JOBS:,}")
    for variant in every:
        for repetition in range(1, variant.settings.repetitions + 1):
            name = slug(variant.name + (f".{repetition}" if repetition > 1 else ""))
            for instance_set, instance in chosen[variant.entry]:
                yield (slug(instance.name), name), Run(instance, instance_set, variant, repetition)


def _limits(variant: Variant) -> Limits:
    return Limits(variant.settings.time_limit, variant.settings.memory_limit)
