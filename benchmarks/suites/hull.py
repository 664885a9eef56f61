"""The three hull methods against bensolve and each other, checked on the published vertices."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.environment import peer_python
from benchmarks.harness import (
    REFERENCE,
    Measurement,
    Table,
    ours,
    peer,
    reference_model,
    reference_points,
    scratch,
)
from exactfront.families import quadratic_covering
from exactfront.formats import write_problem

OUTER = ["outer-sep", "outer-tsep"]
KNAPSACKS = ["p2-n200", "p3-n100", "p4-n40", "p5-n20"]
COVERING_ITEMS = [15, 25]


def run() -> Iterator[Table]:
    yield _assignments()
    yield _linear_program()
    yield _knapsacks()
    yield _coverings()


def _assignments() -> Table:
    rows = []
    for name in ("assignment/p3-n20", "assignment/p3-n40"):
        model, vertices = reference_model(name), reference_points(name, "vertices")
        rivals = _bensolve(model)
        fastest = min(rival.solve_seconds for rival in rivals.values() if rival.points)
        own = {a: ours(model, "--algorithm", a, verb="hull") for a in ("auto", *OUTER)}
        for method, found in {**own, **rivals}.items():
            cost = found.solve_seconds, found.process.peak_mb, fastest / found.solve_seconds
            rows.append([name, method, len(found.points), found.errors(vertices), *cost])
    header = ["model", "method", "vertices", "missed / wrong", "solve s", "MB"]
    return Table("Hulls of assignments, one thread", [*header, "faster bensolve ÷ solve"], rows)


def _linear_program() -> Table:
    """Ours thins its vertices after the solve, so the whole process is shown as well."""
    model = REFERENCE.parent / "practice" / "diet.mof.json.gz"
    rivals = _bensolve(model)
    fastest = min(rival.solve_seconds for rival in rivals.values() if rival.points)
    rows = []
    for method, found in {"auto": ours(model, verb="hull"), **rivals}.items():
        seconds = found.solve_seconds, found.process.cpu_seconds
        rows.append([method, len(found.points), *seconds, fastest / found.solve_seconds])
    header = ["method", "vertices", "solve s", "process CPU s", "faster bensolve ÷ solve"]
    return Table("The front of a linear program, the diet, one thread", header, rows)


def _bensolve(model: Path) -> dict[str, Measurement]:
    return {
        f"bensolve, {variant}": peer("bensolve", model, peer_python(), 120, variant=variant)
        for variant in ("primal", "dual")
    }


def _knapsacks() -> Table:
    rows = []
    for name in (f"knapsack/{size}" for size in KNAPSACKS):
        model, vertices = reference_model(name), reference_points(name, "vertices")
        for method, threads in [("inner", 1), ("inner", 2), *((a, 1) for a in OUTER)]:
            found = ours(model, "--algorithm", method, "--threads", threads, verb="hull")
            rows.append([name, method, threads, found.errors(vertices), *_cost(found)])
    return Table(
        "Hulls of knapsacks on SCIP", ["model", "method", "threads", "missed / wrong", *_COST], rows
    )


def _coverings() -> Table:
    rows = []
    for items in COVERING_ITEMS:
        found = {}
        for form in ("direct", "linearised"):
            with scratch() as folder:
                problem = quadratic_covering.generate(items=items, linearised=form != "direct")
                write_problem(problem, folder / "model.mof.json")
                found[form] = ours(folder / "model.mof.json", "--time-limit", 60, verb="hull")
        agree = found["direct"].points == found["linearised"].points
        for form, one in found.items():
            rows.append([items, form, one.record["status"], "yes" if agree else "no", *_cost(one)])
    header = ["items", "form", "status", "same vertices", *_COST]
    return Table("Hulls of quadratic coverings by `auto` on SCIP, one thread", header, rows)


_COST = ["vertices", "facets", "subproblems", "solve s", "MB"]


def _cost(found: Measurement) -> list[object]:
    counts = [found.record[key] for key in ("points", "facets", "subproblems")]
    return [*counts, found.solve_seconds, found.process.peak_mb]
