"""What a campaign's config may say."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from exactfront.api.generators import own_family
from exactfront.campaign.document import SIZES
from exactfront.errors import InputError
from exactfront.report import STUDIES
from exactfront.search.options import unknown
from exactfront.solvers import DEFAULT_SOLVER, SOLVERS

VERBS = ("solve", "hull", "select")

_SECONDS = {"s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
_MEGABYTES = {"m": 1, "mb": 1, "g": 1024, "gb": 1024}


def _one_of(kind: str, known: Iterable[str]) -> tuple[Any, Any]:
    def check(name: str) -> str:
        if name not in known:
            raise ValueError(unknown(kind, name, known))
        return name

    return AfterValidator(check), Field(json_schema_extra={"enum": [*known]})


def _known_family(name: str) -> str:
    own_family(name)
    return name


def _with_units(units: Mapping[str, int], plain: str) -> BeforeValidator:
    """A number counts in the unit `plain`; text may name another."""

    def convert(value: Any) -> Any:
        match = re.fullmatch(r"([\d.]+) *([a-z]+)", str(value).strip().lower())
        if match and match[2] not in units:
            raise ValueError(unknown("unit", match[2], units))
        return float(match[1]) * units[match[2]] / units[plain] if match else value

    return BeforeValidator(convert, json_schema_input_type=float | str)


def _or_single(item: Any) -> BeforeValidator:
    return BeforeValidator(_listed, json_schema_input_type=item | list[item])


def _spelt(*, is_worth: bool) -> AfterValidator:
    """In one spelling and order, so that another does not make a run stale."""

    def convert(texts: list[str]) -> list[str]:
        if not texts:
            return texts
        from exactfront.planning.scope import spelt

        try:
            return sorted({spelt(text, is_worth=is_worth) for text in texts})
        except InputError as error:
            raise ValueError(str(error).removesuffix("; a shell needs the quotes")) from None

    return AfterValidator(convert)


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _shorthand(expand: Callable[[list[Any]], Any], full: Any) -> BeforeValidator:
    """A name or a list stands for the mapping that `expand` makes of it."""
    return BeforeValidator(
        lambda value: expand(_listed(value)) if isinstance(value, str | list) else value,
        json_schema_input_type=full | str | list[Any],
    )


def _entries_named(names: list[Any]) -> dict[str, Any]:
    if not all(isinstance(name, str) for name in names):
        raise ValueError("a list holds names only; for settings, write `NAME:` without the dash")
    return {name: {} for name in names}


class _Strict(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        for key, value in data.items() if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                raise KeyRefused(key, unknown("key", key, cls.model_fields))
            # Pydantic would take it for 0 or 1.
            if isinstance(value, bool) and cls.model_fields[key].annotation is not bool:
                raise KeyRefused(key, "this is no switch, so it cannot be true or false")
        return data


class KeyRefused(ValueError):
    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class Remote(_Strict):
    """A file to download."""

    url: str = Field(pattern=r"^https?://\S+$")
    sha256: Annotated[str, AfterValidator(str.lower)] = Field(pattern="^[0-9a-fA-F]{64}$")


def as_source(value: Any) -> Any:
    if isinstance(value, str) and re.match("https?://", value):
        raise ValueError("a download is written as {url: ..., sha256: ...}")
    if not isinstance(value, dict | str):
        raise ValueError(f"a path or {{url: ..., sha256: ...}} is expected, not {value!r}")
    return Remote.model_validate(value) if isinstance(value, dict) else value


def _as_command(value: Any) -> Any:
    if isinstance(value, str):
        raise ValueError('no shell reads it, so write a list: [PROGRAM, "{model}", "{front}"]')
    return value


def _as_argument(value: Any) -> Any:
    """Without quotes, YAML takes {model} for a mapping and the program `true` for a switch."""
    if isinstance(value, dict) and list(value.values()) == [None]:
        return f"{{{next(iter(value))}}}"
    if isinstance(value, str) and "\0" in value:
        raise ValueError("an argument cannot hold a null character")
    return str(value).lower() if isinstance(value, bool) else value


Source = Annotated[str | Remote, BeforeValidator(as_source)]
SolverName = Annotated[str, *_one_of("solver", SOLVERS)]
Study = Annotated[str, *_one_of("study", STUDIES)]
Grid = dict[str, Annotated[list[Any], Field(min_length=1), _or_single(Any)]]
Positive = Annotated[float, Field(gt=0, le=10**9)]
Argument = Annotated[str, BeforeValidator(_as_argument, json_schema_input_type=Any)]
Command = Annotated[list[Argument], Field(min_length=1), BeforeValidator(_as_command)]
_READING_KEYS = {"objective_rows", "keep_objective", "unbounded_integers"}


class InstanceSet(_Strict):
    """Either model files, or instances from a generator."""

    files: Annotated[list[Source], _or_single(str | Remote)] = []
    """Paths, globs or downloads."""
    objective_rows: int | None = Field(default=None, ge=0)
    """For extended .lp files: how many of the last rows are the objectives."""
    keep_objective: bool = False
    """With objective_rows: the stated objective counts too, as the first."""
    unbounded_integers: Literal["binary", "general"] | None = None
    """What integers without bounds are, under Integers in .lp files or marked in MPS."""
    family: Annotated[str, AfterValidator(_known_family)] | None = None
    """The generator: one of ours, or a file in families/."""
    parameters: dict[str, Any] = {}
    """The generator's keywords."""
    grid: Grid = {}
    """Keywords with a list of values each; every combination is generated."""
    count: int = Field(default=1, ge=0)
    """Instances per combination, each with a seed of its own."""

    @property
    def reading(self) -> dict[str, Any]:
        """The keywords of `read_problem` that differ from their defaults."""
        return self.model_dump(include=_READING_KEYS, exclude_defaults=True)

    @model_validator(mode="after")
    def _one_kind(self) -> "InstanceSet":
        if bool(self.files) == bool(self.family):
            raise ValueError("a set of instances has either `files` or a `family`")
        foreign = {"parameters", "grid", "count"} if self.files else _READING_KEYS
        for key in foreign & self.model_fields_set:
            raise KeyRefused(
                key, f"{key!r} does not go with {'files' if self.files else 'a family'}"
            )
        return self


class RunSettings(_Strict):
    verb: Annotated[str, *_one_of("verb", VERBS)] | None = None
    """Default: the first of solve, hull and select that has the algorithm."""
    solvers: Annotated[list[SolverName], Field(min_length=1), _or_single(SolverName)] = [
        DEFAULT_SOLVER
    ]
    """Each gets a run of its own, unless the algorithm needs no solver."""
    limit: Annotated[list[str], _or_single(str), _spelt(is_worth=False)] = []
    """For solve: how bad each objective may be, as in "cost<=500"."""
    worth: Annotated[list[str], _or_single(str), _spelt(is_worth=True)] = []
    """For solve: ranges of rates between objectives, as in "co2=50..200 cost"."""
    certify: bool = False
    """For solve: prove each result of a linear integer model, and check that certificate."""
    threads: int = Field(default=1, ge=1, le=1024)
    """Threads per job."""
    repetitions: int = Field(default=1, ge=1)
    """Runs per instance, with the solver seeds 0, 1, 2 and so on."""
    shards: int = Field(default=1, ge=1, le=10_000)
    """Split each two-objective front into this many ranges, each its own job."""
    time_limit: Annotated[Positive, _with_units(_SECONDS, "s")] | None = None
    """Seconds of search per run or shard, over all attempts; or with a unit, as in 2h."""
    memory_limit: Annotated[Positive, _with_units(_MEGABYTES, "mb")] | None = None
    """Megabytes per run or shard; or with a unit, as in 4GB."""
    runtime: Annotated[Positive, _with_units(_SECONDS, "min")] | None = None
    """Minutes per cluster job; or with a unit. Default: the time limit and a margin."""


class AlgorithmEntry(RunSettings):
    """One variant of an algorithm. Its settings take the place of the campaign's."""

    algorithm: str | None = None
    """Default: the entry's name."""
    options: dict[str, Any] = {}
    """The algorithm's own options."""
    grid: Grid = {}
    """Options, or threads, with a list of values each; every combination is run."""
    instances: Annotated[list[str], _or_single(str)] | None = None
    """The sets or instances to run on, by name or glob; "!NAME" leaves some out. Default: all."""
    sample: int | None = Field(default=None, ge=1)
    """Run on only the first so many generated instances of each combination. Default: all."""
    command: Command | None = None
    """Another program to run. {model} and {front} in an argument become paths."""
    format: Literal["lp", "mps", "mop", "mof.json"] = "lp"
    """With a command: the format in which it gets the model."""

    @model_validator(mode="after")
    def _one_kind(self) -> "AlgorithmEntry":
        ours = {"algorithm", "options", "solvers", "shards", "verb", "limit", "worth", "certify"}
        for key in sorted((ours if self.command else {"format"}) & self.model_fields_set):
            cause = "does not go with" if self.command else "goes only with"
            raise KeyRefused(key, f"{key!r} {cause} a command")
        if self.command and self.grid.keys() - {"threads"}:
            raise KeyRefused("grid", "the grid of a command can hold threads only")
        return self


_Set = Annotated[InstanceSet, _shorthand(lambda files: {"files": files}, InstanceSet)]


class Config(RunSettings):
    """An exactfront campaign."""

    title: str = "Campaign"
    """The report's heading."""
    results: str | None = Field(default=None, pattern="^[^{}\0]+$")
    """The folder to write. Default: results for config.yaml, and results/NAME for NAME.yaml."""
    size: Literal["quick", "full"] = SIZES[0]
    """Chooses the side of every value that is written as {quick: A, full: B}."""
    studies: Annotated[list[Study], _or_single(Study)] = []
    """The papers whose tables the report shows."""
    prices: Source | None = None
    """The price file of every portfolio set that names none."""
    instances: Annotated[dict[str, _Set], _shorthand(lambda f: {"files": f}, dict[str, _Set])]
    """Sets of instances, by name."""
    algorithms: Annotated[
        dict[str, AlgorithmEntry], _shorthand(_entries_named, dict[str, AlgorithmEntry | None])
    ] = {"auto": AlgorithmEntry()}
    """Variants of algorithms, by name."""
