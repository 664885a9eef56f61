"""The call of `SCIPinterruptLP` reaches the real SCIP."""

import random

import pyscipopt as scip

from exactfront.workarounds.pyscipopt import interrupt_lp


def root_iterations(interrupted):
    draw, model = random.Random(0), scip.Model()
    model.hideOutput()
    model.setPresolve(scip.SCIP_PARAMSETTING.OFF)
    model.setHeuristics(scip.SCIP_PARAMSETTING.OFF)
    xs = [model.addVar(obj=draw.randint(1, 99)) for _ in range(100)]
    for _ in xs:
        model.addCons(scip.quicksum(draw.randint(1, 99) * x for x in draw.sample(xs, 10)) >= 1000)
    if interrupted:
        model.attachEventHandlerCallback(
            lambda own, _: interrupt_lp(own), [scip.SCIP_EVENTTYPE.ROWADDEDLP]
        )
    model.setParam("limits/nodes", 1)
    model.optimize()
    return model.getNLPIterations()


def test_the_linear_program_ends_at_once():
    assert root_iterations(interrupted=True) == 0 < root_iterations(interrupted=False)
