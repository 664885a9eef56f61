"""Having Snakemake rerun a job for a cause that it cannot see. `workflow` is a Snakefile's.

It reruns nothing for an altered result file, nor for changed `params` once `.snakemake/` is gone,
and offers a Snakefile no way to ask for a rerun.
"""

import logging
import re
from pathlib import Path
from typing import Any


def force_rerun(workflow: Any, output: str) -> None:
    """As `--forcerun` does, but only if the job is needed for the targets."""
    if workflow.is_main_process and Path(output).exists():
        workflow.dag.forcefiles.add(output)


def last_params(workflow: Any, output: str) -> set[str]:
    """The `repr` of each, as Snakemake remembers them of the job that wrote this file.

    A job whose `params` have changed must not be forced, or Snakemake no longer says which have.
    """
    record = workflow.persistence._read_record(output)
    return set((record and record.params) or ())


def expect_outputs_of(rules: str, logger: logging.Logger) -> None:
    """Drop the warning that the output of a rule with this pattern is there before its job."""
    warning = re.compile(f"the following output files of rule ({rules}) were not")
    logger.addFilter(lambda record: not warning.search(str(record.msg)))
