"""What may befall a run: it is stopped and continued, or its kernel gives up halfway."""

import contextlib
import itertools
import random
from unittest import mock

from exactfront.algorithms.logic import race as lineup
from exactfront.kernels.clause_learning import boosting, counters, formula
from exactfront.kernels.quadratic_branch_and_bound import fit, optima
from exactfront.runs import conflict
from exactfront.search import race
from exactfront.search.budget import Engine
from exactfront.search.execution import Execution
from exactfront.solvers import structure

STOPPED = "the fuzzer stopped it"


def drawn(seed):
    """Half of the seeds leave a run alone."""
    rng = random.Random(f"upset {seed}")
    upset = rng.choice([None, None, _stopping, _giving_up])
    if upset is None:
        return contextlib.nullcontext()
    return mock.patch.object(Execution, "steps", upset(Execution.steps, rng.randint(0, 6)))


@contextlib.contextmanager
def quadratic_tree(seed):
    """Most seeds let it take the smallest models, and some make it share them with the solver."""
    rng = random.Random(f"quadratic tree {seed}")
    bits = rng.choice([-1, -1, -1, fit.SLIGHT_BITS])
    terms = rng.choice([*[optima.KERNEL] * 4, Engine(share=0.5)])
    with mock.patch.object(fit, "SLIGHT_BITS", bits), mock.patch.object(optima, "KERNEL", terms):
        yield


def brief_conflicts():
    """A conflict says so if it had no time to become minimal."""
    return mock.patch.object(conflict, "LEAST_SECONDS", 1.0)


def few_precedences():
    """Models that can be enumerated have too few for CP-SAT to be told of them."""
    return mock.patch.object(structure, "LEAST_PRECEDENCES", 4)


@contextlib.contextmanager
def close_race(seed):
    """The smallest models get every encoding, and engines that take turns and are cut off."""
    rng = random.Random(f"race {seed}")
    step, share = rng.choice([0.002, 1]), rng.choice([0.05, 1, 20])
    with (
        mock.patch.multiple(race, LEAST_TURN=0),
        mock.patch.multiple(
            lineup,
            _SLIGHT_VARIABLES=rng.choice([0, lineup._SLIGHT_VARIABLES]),
            _SECONDS_PER_TERM=0,
            _SOLVER_SHARE=share,
            _CLAUSES_SHARE=share,
            _FAVOURITE_STEP=step,
            _CHALLENGER_STEP=step,
        ),
        mock.patch.multiple(boosting, FEW_CORES=rng.choice([0, boosting.FEW_CORES])),
        mock.patch.multiple(formula, _WIDEST_UNARY=rng.choice([1, formula._WIDEST_UNARY])),
        mock.patch.multiple(counters, _MOST_STEPS=rng.choice([0, counters._MOST_STEPS])),
    ):
        yield


def _stopping(steps, last):
    """Steps within an inner search count too, and the stop is that of the whole run."""
    deadlines, counter = [], itertools.count()

    def stopping(execution):
        deadlines.append(execution.context.deadline)
        with contextlib.closing(steps(execution)) as own:
            for batch in own:
                if next(counter) == last:
                    deadlines[0].stop(STOPPED)
                yield batch

    return stopping


def _giving_up(steps, last):
    def giving_up(execution):
        # In a race, a search can start again after it has given up, and its fallback cannot.
        if execution.method.fallback and execution.method.fallback not in execution.state:
            whole = execution.search.steps

            def cut_short():
                with contextlib.closing(whole()) as own:
                    yield from itertools.islice(own, last + 1)

            execution.search.steps = cut_short
        elif execution.method.name == "parametric":
            # It takes turns with the solver, which gets the intervals for which it has no time.
            work, counter = execution.search.work, itertools.count()

            def hurried(job):
                is_late = hasattr(job, "seconds") and next(counter) % 3 == last % 3
                return work(job._replace(seconds=0.0) if is_late else job)

            execution.search.work = hurried
        return steps(execution)

    return giving_up
