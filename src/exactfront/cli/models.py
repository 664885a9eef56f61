"""The commands that write a model file."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import App, Parameter

from exactfront.cli.arguments import USUAL, ModelFile, Out, Reading, like
from exactfront.families import FAMILIES, generator

if TYPE_CHECKING:
    from exactfront.model.problem import Problem

_Written = Annotated[Out, Parameter(help="The model file to write, such as model.mof.json.")]


def convert(model: ModelFile, /, out: Out, *, reading: Reading = USUAL) -> None:
    """Write a model in another file format.

    Args:
        out: The file to write: .mof.json, .lp, .mps, .mop, .opb, .mopb or .mcnf, with .gz or .xz
            to compress it.
    """
    from exactfront.formats.paths import require_another_file

    problem = reading.problem(model)
    require_another_file(model, out)
    _write(problem, out)


def _write(problem: "Problem", out: Path) -> None:
    from exactfront.formats import write_problem

    write_problem(problem, out)
    rows = len(problem.rows) + len(problem.indicators) + len(problem.logic)
    counts = len(problem.variables), rows, len(problem.objectives)
    print("{}: variables {:,}, rows {:,}, objectives {}".format(out, *counts))


def __getattr__(family: str) -> Callable[..., None]:
    """Build a family's command when Cyclopts asks for it, since that imports NumPy."""
    if family not in FAMILIES:
        raise AttributeError(family)

    @like(generator(family))
    def command(*, out: _Written, **options: Any) -> None:
        _write(generator(family)(**options), out)

    return command


generate = App(name="generate", help="Write a model from a family of instances.")
for _family, _description in FAMILIES.items():
    generate.command(f"{__name__}:{_family}", name=_family, help=_description)

COMMANDS = [convert]
