"""The command line: which cases run, and the table of their outcomes."""

import argparse
from collections import Counter, defaultdict
from functools import partial
from pathlib import Path

from tabulate import tabulate

from fuzzing.cases import FAILURES, TIME_LIMIT, VERDICTS, Case
from fuzzing.kinds import KINDS, NAMES, draw
from fuzzing.product import HEURISTICS, INSTALLED, METHODS, Method, rely_on_solvers, write_problem
from fuzzing.workers import outcomes


def main(arguments=None):
    options = _parser().parse_args(arguments)
    kinds = options.kinds
    jobs = [(kinds[at % len(kinds)], options.seed + at) for at in range(options.models)]
    counts = defaultdict(Counter)
    work = partial(_work, options)
    for (kind, seed), outcome in outcomes(work, jobs, options.jobs, options.time_limit):
        intended = outcome.verdict == "heuristic" and outcome.method.algorithm in HEURISTICS
        for row in (kind, "all"):
            counts[row].update([outcome.verdict, *["by design"] * intended])
        if outcome.verdict in options.show and not intended:
            _report(options, kind, seed, outcome)
    print(_table({row: counts[row] for row in (*kinds, "all")}))
    return int(any(counts["all"][verdict] for verdict in FAILURES))


def _work(options, job, announce):
    kind, seed = job
    if options.no_rationals:
        rely_on_solvers(setattr, options.trusted_spread)
    problem = draw(kind, seed, options.magnitude)
    case = Case(problem, seed, time_limit=options.time_limit, verify=options.verify)
    if options.only:
        announce(options.only)
        outcome = case.run(options.only)
        return [] if outcome.verdict == "skipped" else [outcome]
    methods = [method for method in METHODS if options.solver in (None, method.solver)]
    return case.runs(methods, every=options.every, announce=announce)


def _report(options, kind, seed, outcome):
    again = f"--models 1 --kinds {kind} --seed {seed} --only {','.join(outcome.method)}"
    again += f" --magnitude {options.magnitude}" if options.magnitude else ""
    again += " --verify" if options.verify else ""
    again += " --no-rationals" * options.no_rationals
    print(f"{outcome.verdict}: {again}\n    {outcome.detail.strip()}", flush=True)
    if options.keep:
        case, verb = Case(draw(kind, seed, options.magnitude), seed), outcome.method.verb
        options.keep.mkdir(parents=True, exist_ok=True)
        path = options.keep / f"{kind}-{seed}-{verb}.mof.json"
        write_problem(case.truth_for(verb).problem, path)


def _table(counts):
    rows = []
    for kind, count in counts.items():
        runs = sum(count[verdict] for verdict in VERDICTS)
        exact = runs - count["by design"]
        share = f"{count['right'] / exact:.1%}" if exact else ""
        rows.append([kind, runs, *(count[verdict] for verdict in VERDICTS), share])
    note = "settled: the runs of exact methods that rightly end complete, infeasible or unbounded"
    return f"{tabulate(rows, ['kind', 'runs', *VERDICTS, 'settled'])}\n{note}"


def _kinds(text):
    kinds = text.split(",")
    for kind in kinds:
        if kind not in NAMES and not set(kind.split("+")) <= KINDS.keys():
            raise argparse.ArgumentTypeError(f"{kind} is none of {', '.join(NAMES)}")
    return kinds


def _method(text):
    return Method(*text.split(","))


def _magnitude(text):
    return int(float(text))


def _parser():
    parser = argparse.ArgumentParser(
        "python -m fuzzing",
        description="Compare every method with exact enumeration. Points in messages are "
        "minimised, except the vertices of a hull.",
    )
    add = parser.add_argument
    add("--models", type=int, default=200)
    add("--seed", type=int, default=0, help="of the first model; the others count up from it")
    add("--kinds", type=_kinds, default=NAMES, help=f"of {', '.join(NAMES)}; a+b mixes two")
    add("--magnitude", type=_magnitude, help="the size of the awkward numbers, such as 1e7")
    add("--jobs", type=int, default=1, help="worker processes")
    add("--no-rationals", action="store_true", help="give the solvers even the smallest models")
    add("--trusted-spread", type=_magnitude, help="with that, try another trusted range")
    add("--every", action="store_true", help="all methods on each model, in place of three")
    add("--verify", action="store_true", help="each true result also has to pass `verify`")
    add("--solver", choices=INSTALLED, help="leave out the other solvers")
    add("--only", type=_method, metavar="VERB,ALGORITHM,SOLVER", help="this method alone")
    add("--time-limit", type=float, default=TIME_LIMIT, help="seconds before a run is a hang")
    add("--show", nargs="*", choices=VERDICTS, default=[*FAILURES, "hang"], help="what is listed")
    add("--keep", type=Path, metavar="DIR", help="write the model of each listed run there")
    return parser
