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
from exactfront.solvers import DEFAULT_SOLVER, Unnamed

GENERATED_MODEL = "model.mof.json.gz"

_MERGING = ("runs.shards", "results.writers.front")
# A proof that has been checked stays one, whatever becomes of the prover.
_CERTIFYING = ("verification.check_certificate",)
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
    def limits(self) -> Limits:
        return Limits(self.variant.settings.time_limit, self.variant.settings.memory_limit)

    @property
    def rule(self) -> str:
        """The one that leaves the result in the run's folder."""
        if self.variant.command:
            return "contend"
        is_split = self.variant.settings.shards > 1 and self.variant.verb == "solve"
        return "merge" if is_split else "solve"

    @property
    def is_certified(self) -> bool:
        variant = self.variant
        return variant.settings.certify and variant.verb == "solve" and not variant.command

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
            for file in instance.files.values()
            if isinstance(file, Download)
        }
        self.generate, self.scale = functools.cache(self._generate), functools.cache(self._scale)
        self.split, self.shard = functools.cache(self._split), functools.cache(self._shard)
        self.finish, self.compile = functools.cache(self._finish), functools.cache(self._compile)
        self.certify = functools.cache(self._certify)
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
        instance, folder = self.instances[name], self.results / "instances" / name
        values = {PARAMETER + key: value for key, value in instance.shown_parameters.items()}
        settings = json.loads(json.dumps({"family": instance.family, **values}, default=str))
        given = instance.parameters.items()
        arguments = {
            "family": instance.family,
            "parameters": {k: local_path(v) if isinstance(v, File) else v for k, v in given},
            "model": self.model_path(name),
        }
        code = self._code(versions.of_family, instance.family)
        return Step("generate", folder, settings, code, arguments, files=instance.files)

    def _scale(self, name: str) -> Step:
        instance, model = self.instances[name], self.model_path(name)
        return Step(
            "scale",
            self.results / "instances" / name,
            dict(instance.reading),
            self._code(versions.of_package, "formats", "model", "reductions"),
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
        make = {"solve": self._search, "contend": self._contend, "merge": self._merge}
        return make[self.runs[instance, name].rule](instance, name)

    def _certify(self, instance: str, name: str) -> Step:
        run, code = self.finish(instance, name), self._code(versions.of_package, *_CERTIFYING)
        return Step("certify", run.folder, {}, code, {}, (run,), limits=run.limits)

    def _contend(self, instance: str, name: str) -> Step:
        run = self.runs[instance, name]
        command, suffix, seed = run.variant.command, run.variant.format, run.repetition - 1
        return Step(
            "contend",
            self.results.joinpath("runs", instance, name),
            {"command": [*command], "format": suffix, "threads": run.threads, "seed": seed},
            self._code(versions.of_program, command, suffix),
            {"command": command, "suffix": suffix, "seed": seed},
            (self.scale(instance),),
            limits=run.limits,
        )

    def _merge(self, instance: str, name: str) -> Step:
        search = self._search(instance, name)
        numbers = range(1, search.settings["shards"] + 1)
        code = self._code(versions.of_algorithm, *search.code.call[1:], *_MERGING)
        shards = tuple(self.shard(instance, name, number) for number in numbers)
        return replace(search, rule="merge", code=code, arguments={}, needs=shards, kernel=None)

    def _split(self, instance: str, name: str) -> Step:
        search = self._search(instance, name)
        folder, settings = search.folder / "shards", search.settings | {"threads": 1}
        return replace(search, rule="split", folder=folder, settings=settings, kernel=None)

    def _shard(self, instance: str, name: str, number: int) -> Step:
        search, split = self._search(instance, name), self.split(instance, name)
        folder, settings = split.folder / str(number), search.settings | {"shard": number}
        return replace(search, folder=folder, settings=settings, needs=(split,))

    def _search(self, instance: str, name: str) -> Step:
        run = self.runs[instance, name]
        variant, seed = run.variant, run.repetition - 1
        shards = {"shards": variant.settings.shards} if run.rule == "merge" else {}
        request = {
            "algorithm": variant.algorithm,
            **({} if isinstance(variant.solver, Unnamed) else {"solver": variant.solver}),
            "options": as_flags(variant.options),
            "seed": seed,
            **{{"limit": "limits"}.get(key, key): texts for key, texts in variant.scope.items()},
        }
        compiled = variant.algorithm != AUTO and variant.candidates[0].compiled
        return Step(
            "solve",
            self.results.joinpath("runs", instance, name),
            variant.key | {"seed": seed} | shards,
            self._code(versions.of_algorithm, variant.verb, variant.algorithm, variant.solver),
            {"request": request},
            (self.scale(instance),),
            limits=run.limits,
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
