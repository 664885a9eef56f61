"""How a campaign stands, in words."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from tabulate import tabulate

from exactfront.campaign.plan import Plan
from exactfront.campaign.records import DONE, FAILED, PARTIAL, SKIPPED, read_json
from exactfront.campaign.renaming import redrawn
from exactfront.campaign.reuse import ATTEMPT
from exactfront.campaign.staleness import Standings
from exactfront.campaign.steps import Step
from exactfront.wording import for_terminal

STALE, WAITING = "stale", "waiting"
STATES = (DONE, PARTIAL, SKIPPED, FAILED, STALE, WAITING)

_MAX_LISTED = 20


def state(step: Step, standings: Standings) -> tuple[str, str | None]:
    """One of `STATES`, and what there is to say of it."""
    standing = standings[step]
    record = standing.record
    if record and not standing.changes:
        notes = "; ".join(filter(None, [record.get("message"), standing.again]))
        return record["status"] if record["status"] in STATES else DONE, notes
    if threads_under_way(step, standings) >= standings.threads(step):
        return PARTIAL, "it is running, or was interrupted"
    if record:
        return STALE, "; ".join(standing.changes)
    earlier = [state(need, standings) for need in step.needs]
    if failure := next((pair for pair in earlier if pair[0] == FAILED), None):
        return failure
    if step.rule == "merge" and any(name in (DONE, PARTIAL) for name, _ in earlier):
        done = sum(name == DONE for name, _ in earlier)
        return PARTIAL, f"{done} of {len(earlier)} shards are done"
    return WAITING, None


def threads_under_way(step: Step, standings: Standings) -> int:
    """Of a job that has begun the run as it is now and has not ended it; else 0."""
    attempt = read_json(step.folder / ATTEMPT)
    if not attempt or attempt["key"] != standings.whole_key(step):
        return 0
    unfinished = (attempt["record"] or {}).get("status", PARTIAL) == PARTIAL
    return attempt["threads"] if unfinished else 0


class Status:
    def __init__(self, plan: Plan) -> None:
        standings = Standings(plan.results)
        self._counts: dict[str, Counter[str]] = defaultdict(Counter)
        self._notes: dict[str, list[str]] = defaultdict(list)
        self._warnings = list(redrawn(plan, standings))
        self._certificates = Counter[str]()
        self.errors = 0
        """Failures that are not just a limit being reached."""
        for (instance, name), run in plan.runs.items():
            step = plan.finish(instance, name)
            found, message = state(step, standings)
            self._counts[run.variant.name][found] += 1
            self._notes[found].append(f"{run.instance.name}, {name}: {message}")
            self.errors += found == FAILED and standings[step].due
            if run.is_certified and found == DONE:
                self._add_certificate(plan.certify(instance, name), standings)

    def _add_certificate(self, step: Step, standings: Standings) -> None:
        found, message = state(step, standings)
        self._certificates[found] += 1
        if found == FAILED:
            self._warnings.append(f"{step.folder} has no certificate: {message}")
            self.errors += standings[step].due

    def text(self, *, everything: bool = False) -> str:
        rows = [[for_terminal(n), *(count[s] for s in STATES)] for n, count in self._counts.items()]
        rows.append(["all", *(len(self._notes[found]) for found in STATES)])
        if self._certificates:
            rows.append(["certificates", *(self._certificates[found] for found in STATES)])
        table = tabulate(rows, ["variant", *STATES], intfmt=",")
        lines = [*self._details(everything), *(line for w in self._warnings for line in ("", w))]
        return "\n".join([table, *map(for_terminal, lines)])

    def _details(self, everything: bool) -> Iterator[str]:
        for found in STATES[1:-1] if everything else (PARTIAL, FAILED, STALE):
            notes = self._notes[found]
            shown = notes if everything else notes[:_MAX_LISTED]
            if notes:
                yield from ("", f"{found}:", *(f"  {note}" for note in shown))
            if len(shown) < len(notes):
                yield f"  and {len(notes) - len(shown):,} more; see `exactfront status --all`"
