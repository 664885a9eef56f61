"""What a config has left behind under other names: runs to reuse, and instances drawn anew."""

import functools
import inspect
from collections import defaultdict
from pathlib import Path

from exactfront.api.generators import generator
from exactfront.campaign import records
from exactfront.campaign.plan import Plan
from exactfront.campaign.reuse import ATTEMPT, Source, stored_in
from exactfront.campaign.staleness import Standings
from exactfront.campaign.steps import CODE, PARAMETER, RECORDS, Key, Step, as_text
from exactfront.wording import counted

_SEED = PARAMETER + "seed"


class FormerNames:
    def __init__(self, plan: Plan, standings: Standings) -> None:
        self._plan, self._standings, self._runs = plan, standings, plan.results / "runs"
        self._folders, self._keys = functools.cache(_folders), functools.cache(_keys)

    def sources(self, step: Step) -> list[Source]:
        """The other folders that hold work with the step's key, as far as that is known yet."""
        instance, name, *below = step.folder.relative_to(self._runs).parts
        own, wanted = self._key((instance, name)), as_text(self._standings[step].key)
        origin = _without(self._standings[self._plan.origin(instance)].key, CODE)
        found = []
        for each in (instance, *self._former_instances.get(origin, ())):
            for other in self._folders(self._runs / each):
                in_use = (each, other) in self._plan.runs
                # Two variants that are alike are each timed.
                if in_use and self._key((each, other)) == own:
                    continue
                folder = self._runs.joinpath(each, other, *below)
                stored, keyless = self._keys(folder)
                if wanted in stored or any(
                    wanted == as_text(records.stored_key(r, step)) for r in keyless
                ):
                    found.append(Source(folder, in_use))
        return found

    def _key(self, run: tuple[str, str]) -> Key:
        return self._standings[self._plan.finish(*run)].key

    @functools.cached_property
    def _former_instances(self) -> dict[str, list[str]]:
        alike = defaultdict(list)
        for name, key in _left_behind(self._plan).items():
            alike[_without(key, CODE)].append(name)
        return alike


def redrawn(plan: Plan, standings: Standings) -> list[str]:
    """A warning for each set that draws other instances in the place of some that have runs."""
    left: dict[str, dict[int, str]] = defaultdict(dict)
    families = {instance.family for instance in plan.instances.values()}
    for name, key in _left_behind(plan).items():
        if _SEED in key and key["family"] in families and _folders(plan.results / "runs" / name):
            left[_recipe(key)][key[_SEED]] = name
    pairs: dict[str, dict[str, str]] = defaultdict(dict)
    for (name, _), run in plan.runs.items() if left else ():
        if run.instance.family and (standing := standings[plan.generate(name)]).record is None:
            former = left.get(_recipe(standing.key), {})
            if former and standing.key.get(_SEED) not in former:
                pairs[run.instance_set][name] = min(former.values())
    return [
        f"The set {name!r} draws {counted(len(new), 'instance')} anew, since a seed comes from its "
        f"instance's name: {min(new)} is not {new[min(new)]}, whose runs are left out. To keep "
        "them, give the set its former name and grid again, and put new values in another set."
        for name, new in pairs.items()
    ]


def _left_behind(plan: Plan) -> dict[str, Key]:
    """The keys of the instances that the config no longer names."""
    folder, found = plan.results / "instances", {}
    for name in sorted({*_folders(folder)} - plan.instances.keys()):
        first, second = (folder / name / RECORDS[rule] for rule in ("generate", "scale"))
        if record := records.read(first) or records.read(second):
            found[name] = record[records.CAMPAIGN]["key"]
    return found


def _folders(folder: Path) -> list[str]:
    return sorted(path.name for path in folder.iterdir()) if folder.is_dir() else []


def _keys(folder: Path) -> tuple[set[str], list[records.Record]]:
    """Those of the work in a run's folder, and the records that hold none."""
    stored = [record for _, record in stored_in(folder)]
    keys = [record[records.CAMPAIGN]["key"] for record in stored if records.CAMPAIGN in record]
    keys.append(records.read_json(folder / ATTEMPT).get("key", {}))
    return {*map(as_text, keys)}, [record for record in stored if records.CAMPAIGN not in record]


def _without(key: Key, *names: str) -> str:
    return as_text({name: value for name, value in key.items() if name not in names})


def _recipe(key: Key) -> str:
    """What instances share that differ in their seeds alone."""
    parameters = inspect.signature(generator(key["family"])).parameters.items()
    defaults = (PARAMETER + n for n, each in parameters if key.get(PARAMETER + n) == each.default)
    return _without(key, CODE, _SEED, *defaults)
