"""What the rules ask about a step, and the start and end of a campaign."""

import contextlib
import functools
import os
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from exactfront.campaign import records, versions
from exactfront.campaign.jobs import Order, refusing
from exactfront.campaign.manifest import MANIFEST, Roster
from exactfront.campaign.names import digest
from exactfront.campaign.plan import Plan
from exactfront.campaign.records import CAMPAIGN
from exactfront.campaign.renaming import FormerNames, redrawn
from exactfront.campaign.reuse import Source, usable_in
from exactfront.campaign.staleness import Standings
from exactfront.campaign.status import Status, threads_under_way
from exactfront.campaign.steps import RECORDS, Step, as_text
from exactfront.results.folder import locked
from exactfront.results.names import RECORD
from exactfront.wording import for_terminal

# The page has templates and scripts beside its modules, so it counts with the whole package.
_SUMMARY_CODE = {
    "aggregate": ["report.aggregate"],
    "plot": ["report.figures", "report.studies", "results.charts"],
    "page": ["report", "results.exports", "results.charts"],
}


class Workflow:
    def __init__(self, plan: Plan, cores: int, *, on_cluster: bool = False) -> None:
        self.plan, self.standings = plan, Standings(plan.results, cores)
        self._on_cluster, self._former = on_cluster, FormerNames(plan, self.standings)
        self._held = contextlib.ExitStack()

    def key(self, step: Step) -> str:
        """A generated model is not in it, as it may not be written yet. It is an input."""
        key = self.standings[step].key
        return as_text({n: v for n, v in key.items() if not (step.needs and n in step.files)})

    def limits(self, step: Step) -> str:
        """A run that needs no more work keeps those of its last job, so new ones rerun nothing."""
        standing = self.standings[step]
        if standing.record and not standing.due and CAMPAIGN in standing.record:
            return str(standing.record[CAMPAIGN]["params"])
        return str(step.limits)

    def order(self, step: Step) -> Order:
        due = self.standings[step].due
        sources = self._former.sources(step) if due and RECORDS[step.rule] == RECORD else []
        reason = self._reason(step, sources) if due else "its result is kept"
        return Order(step, self.plan.results, reason, self.limits(step), sources, self._on_cluster)

    def _reason(self, step: Step, sources: list[Source]) -> str:
        standing = self.standings[step]
        had, threads = threads_under_way(step, self.standings), self.standings.threads(step)
        if had == threads:
            return "; ".join(filter(None, ["it was begun, and goes on", standing.again]))
        if had > threads:
            return f"it was begun on {had} threads, and starts afresh as it can have {threads} now"
        causes = standing.changes or [standing.again or "it is new"]
        folders = [source.folder for source in sources]
        if key := self.standings.whole_key(step):
            usable = (usable_in(each, step, key, threads) for each in (step.folder, *folders))
            places = [place for found in usable for place, _ in found if place != step.folder]
            reused = [f"it reuses {place}" for place in places]
        else:
            reused = [f"it reuses {folder} if the model is the same" for folder in folders]
        return for_terminal("; ".join([*causes, *reused[:1]]))

    @functools.cached_property
    def runs(self) -> list[Step]:
        return [self.plan.finish(*run) for run in self.plan.runs]

    @functools.cached_property
    def last_steps(self) -> list[Step]:
        """The runs, and the certificates of those that ask for one."""
        asking = [names for names, run in self.plan.runs.items() if run.is_certified]
        return self.runs + [self.plan.certify(*names) for names in asking]

    @functools.cached_property
    def roster(self) -> Roster:
        return replace(self._roster, versions=self.versions)

    @functools.cached_property
    def _roster(self) -> Roster:
        return Roster.of(self.plan)

    @functools.cached_property
    def versions(self) -> dict[str, str]:
        """The `params` of the rules that summarise."""
        code = {rule: versions.of_package(*names).digest for rule, names in _SUMMARY_CODE.items()}
        entries = [entry for entry, _ in self._roster.runs]
        return {"collect": digest(self._roster.heading, entries), **code}

    @functools.cached_property
    def summarised_with(self) -> dict[str, str]:
        """`versions` when the manifest was written, if it showed every run as it ended."""
        return records.read_json(self.plan.results / MANIFEST).get("versions") or {}

    def warnings(self) -> list[str]:
        return [for_terminal(warning) for warning in redrawn(self.plan, self.standings)]

    def begin(self) -> None:
        """Unlike Snakemake's own lock, this one does not outlive a killed process."""
        with refusing():
            self._held.enter_context(locked(self.plan.results))
        # Snakemake fails a job whose input is dated later than its output.
        now = time.time()
        for path in self._inputs():
            with contextlib.suppress(OSError):
                if path.stat().st_mtime > now:
                    os.utime(path)

    def _inputs(self) -> Iterator[Path]:
        waiting, seen = list(self.last_steps), set[Step]()
        while waiting:
            if (step := waiting.pop()) not in seen:
                seen.add(step)
                waiting += filter(None, [*step.needs, step.kernel])
                yield from map(Path, [step.output, *step.downloads])
                record = self.standings[step].record
                yield from (step.folder / name for name in (record["files"] if record else ()))
        yield from self.plan.results.glob("*.*")

    def conclude(self) -> Status:
        status, results = Status(self.plan), self.plan.results
        print(f"\n{status.text()}\n\nThe results are in {results}/.", file=sys.stderr)
        if (page := results / "report.html").exists():
            print(f"Open {page} in a browser.", file=sys.stderr)
        return status


def has_ended(job: Any) -> bool:
    """Of a job of Snakemake. A step's record may be from before it, so it must be up to date."""
    order = getattr(job, "params", {}).get("order")  # A group of jobs has none.
    if isinstance(order, Order):
        return not Standings(order.results)[order.step].due
    return all(Path(output).exists() for output in job.output)
