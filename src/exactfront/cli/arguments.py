"""The commands' arguments: how keywords become flags, and what to say of a slip in them."""

import dataclasses
import inspect
from collections.abc import Callable, Container, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar

from cyclopts import (
    CoercionError,
    CycloptsError,
    MissingArgumentError,
    Parameter,
    Token,
    UnknownOptionError,
    UnusedCliTokensError,
)

from exactfront.errors import InputError
from exactfront.solvers import SOLVERS

if TYPE_CHECKING:
    from exactfront.model.problem import Problem


def _integer(_: type, tokens: Sequence[Token]) -> int:
    """Cyclopts would round 2.5."""
    try:
        return int(tokens[0].value)
    except ValueError:
        raise CoercionError(token=tokens[0], target_type=int) from None


def _path(_: type, tokens: Sequence[Token]) -> Path:
    from exactfront.formats.paths import as_path

    try:
        return as_path(tokens[0].value)
    except InputError as error:
        raise CoercionError(msg=str(error), token=tokens[0]) from None


INTEGER = Parameter(converter=_integer)
SWITCH = Parameter(negative="", show_default=False)
Switch = Annotated[bool, SWITCH]
Out = Annotated[Path, Parameter(converter=_path)]
ModelFile = Annotated[
    Path,
    Parameter(
        help="A .mof.json, .lp, .mps, .mop, .opb, .mopb, .mcnf, .vlp or .dat file, packed or not."
    ),
]
SOLVER = Parameter(
    help=f"One of {', '.join(SOLVERS)}. Unless you name one, schedules and tours get cpsat."
)

_Command = TypeVar("_Command", bound=Callable[..., Any])
_Repeated = Annotated[list[str] | None, Parameter(negative="", json_list=False)]
# How the command line spells a value of each of these types. Cyclopts knows the others.
_SPELLINGS: dict[object, object] = {
    int: Annotated[int, INTEGER],
    int | None: Annotated[int | None, INTEGER],
    float | str | None: str | None,
    list[str] | None: Annotated[list[str] | None, Parameter(consume_multiple=1, negative="")],
    Sequence[str] | None: _Repeated,
    Mapping[str, float | str] | Sequence[str] | None: _Repeated,
    Any: str,
}


def like(
    function: Callable[..., Any], without: Container[str] = (), **flags: Parameter
) -> Callable[[_Command], _Command]:
    """Give a command the name, description and keywords of a function, the last as flags.

    Those that are given arrive in the command's `**` parameter. `flags` add to their declaration,
    and the command's own docstring follows the function's first line.
    """

    def as_flag(keyword: inspect.Parameter) -> inspect.Parameter:
        spelling = _SPELLINGS.get(keyword.annotation, keyword.annotation)
        return keyword.replace(annotation=Annotated[spelling, flags.get(keyword.name, Parameter())])

    def decorated(command: Any) -> Any:
        *parameters, _ = inspect.signature(command).parameters.values()
        for keyword in inspect.signature(function).parameters.values():
            if keyword.kind >= keyword.KEYWORD_ONLY and keyword.name not in without:
                parameters.append(as_flag(keyword))
        first, _, rest = (inspect.getdoc(function) or "").partition("\n")
        rest = rest.partition("\nExample:")[0]  # It is in Python.
        command.__doc__ = f"{first}\n\n{inspect.getdoc(command) or ''}\n{rest}"
        command.__name__, command.__signature__ = function.__name__, inspect.Signature(parameters)
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        return command

    return decorated


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


@Parameter(name="*")
@dataclasses.dataclass(frozen=True, kw_only=True)
class Reading:
    objective_rows: Annotated[int | None, INTEGER] = None
    """For an extended .lp file: how many of its last rows are the objectives."""
    keep_objective: Switch = False
    """With --objective-rows: the file's stated objective counts too, as the first."""
    unbounded_integers: Literal["binary", "general"] | None = None
    """What integers without bounds are, under Integers in .lp or marked in MPS."""

    def problem(self, path: Path) -> "Problem":
        from exactfront.formats import read_problem

        return read_problem(path, **dataclasses.asdict(self))


USUAL = Reading()

_NUMBERS = {int: "a whole number", float: "a plain number such as 2.5"}


def explain(error: CycloptsError) -> str:
    """The slip in a command line, in the user's terms and not the parser's."""
    command = " ".join(["exactfront", *(error.command_chain or ())])
    see = f"see `{command} --help`"
    match error:
        case MissingArgumentError(keyword=str(given), argument=argument) if argument:
            if argument.field_info.kind is argument.field_info.VAR_KEYWORD:
                return f"{given} is unknown, or needs a value; {see}"
            return f"{given} needs a value"
        case MissingArgumentError(argument=argument) if argument:
            return f"{argument.name} is missing; {see}"
        case UnusedCliTokensError(unused_tokens=[first, *_]):
            return f"unexpected argument {first!r}; {see}"
        case UnknownOptionError():
            return f"{error} See `{command} --help`."
        case CoercionError(token=Token() as token, target_type=kind) if kind in _NUMBERS:
            return f"{token.keyword} takes {_NUMBERS[kind]}, not {token.value!r}"
    return str(error)
