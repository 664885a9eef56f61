"""Config files as plain data in which every key remembers where it was written."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any, Final

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.scalarbool import ScalarBoolean

from exactfront.errors import InputError
from exactfront.formats.text import placed, read_text
from exactfront.search.options import unknown

SIZES: Final = ("quick", "full")
NAMED_SECTIONS = ("instances", "algorithms")
COMMAND_LINE = "--config"

_MAX_CHARACTERS = 2**22
_MAX_VALUES = 500_000
_TEXT_TAGS = (":str", ":value")


class Section(dict[str, Any]):
    def __init__(self, place: str) -> None:
        super().__init__()
        self.place = place
        self.places: dict[str, str] = {}

    def put(self, key: str, value: Any, place: str) -> None:
        self[key], self.places[key] = value, place

    def refusal(self, path: Sequence[str | int], cause: str) -> InputError:
        """The error for the value at `path`, with the line of its innermost key."""
        place, value = self.place, self
        for key in path:
            if isinstance(value, Section) and key in value:
                place, value = value.places[str(key)], value[str(key)]
        keys = ".".join(key for key in path if isinstance(key, str))
        return InputError(": ".join(filter(None, (place, keys, cause))))


def read_document(path: Path) -> Section:
    with placed(str(path)):
        text = read_text(path)
    document = parse(text, str(path))
    if not isinstance(document, Section):
        raise InputError(f"{path}: a config is a list of `key: value` lines, and this has none")
    document.place = str(path)
    return document


def parse(text: str, source: str) -> Any:
    if len(text) > _MAX_CHARACTERS:
        raise InputError(f"{source}: it is beyond the limit of {_MAX_CHARACTERS:,} characters")
    try:
        # Text pasted from a web page is often indented with no-break spaces.
        content = YAML().load(text.replace("\N{NO-BREAK SPACE}", " "))
        return _plain(content, source, _place(source, 0), iter(range(_MAX_VALUES)))
    except MarkedYAMLError as error:
        cause = str(error.problem).replace("character '\\t' that cannot start any token", "a tab")
        place = _place(source, error.problem_mark.line)
        raise InputError(f"{place}: not YAML: {cause.partition(' with value')[0]}") from None
    except InputError:
        raise
    except (YAMLError, ValueError, LookupError) as error:  # The latter as for the date 2024-13-45.
        cause = str(error).splitlines()[0]
        raise InputError(f"{source}: not YAML: {cause}; text may need quotes") from None
    except RecursionError:
        raise InputError(f"{source}: it is nested too deeply") from None


def merged(base: Section, changes: Mapping[str, Any]) -> Section:
    """Mappings are merged key by key, and anything else is replaced."""
    result = Section(base.place)
    for key, value in base.items():
        result.put(key, value, base.places[key])
    for key, value in changes.items():
        place = changes.places[key] if isinstance(changes, Section) else COMMAND_LINE
        if isinstance(value, Mapping):
            old = base.get(key)
            value = merged(old if isinstance(old, Section) else Section(place), value)
        result.put(key, value, place)
    return result


def at_size(section: Section, size: str, path: tuple[str, ...] = ()) -> Section:
    """Replace each `{quick: A, full: B}` by its value for `size`; without one, the key goes."""
    result = Section(section.place)
    holds_names = len(path) == 1 and path[0] in NAMED_SECTIONS
    for key, value in section.items():
        place = section.places[key]
        names_follow = not path and key in NAMED_SECTIONS
        if isinstance(value, Section) and not names_follow and value.keys() & set(SIZES):
            for other in value.keys() - set(SIZES):
                raise value.refusal([other], unknown("size", other, SIZES))
            if size not in value:
                continue
            value, place = value[size], value.places[size]
        if isinstance(value, Section):
            value = at_size(value, size, (*path, key))
        elif value is None and holds_names:
            value = Section(place)
        result.put(key, value, place)
    return result


def _plain(value: Any, source: str, place: str, budget: Iterator[int]) -> Any:
    """The library's own types, which keep lines and spellings, as sections and plain values."""
    if next(budget, None) is None:
        raise InputError(f"{source}: it expands to more than {_MAX_VALUES:,} values")
    if isinstance(value, list):
        return [_plain(item, source, place, budget) for item in value]
    if not isinstance(value, dict):
        return _scalar(value, place)
    section, lines = Section(place), value.lc.data or {}  # type: ignore[attr-defined]
    for key, item in value.items():
        # A key that `<<` has brought in has no line here.
        own = _place(source, lines[key][0]) if key in lines else place
        if isinstance(key, tuple | Mapping):
            raise InputError(f"{own}: a key must be a name")
        section.put(_spelling(key), _plain(item, source, own, budget), own)
    return section


def _scalar(value: Any, place: str) -> Any:
    """A date, or a ticker such as 0700, stays text."""
    if value is None:
        return None
    if isinstance(value, bool | ScalarBoolean):
        return bool(value)
    if isinstance(value, float):
        return float(value)
    text = _spelling(value)
    if isinstance(value, int) and not re.match("0.", text):
        return int(value)
    if isinstance(value, str | int | date) or str(getattr(value, "tag", "")).endswith(_TEXT_TAGS):
        return text
    raise InputError(f"{place}: {text!r:.60} is no plain value")


def _spelling(value: Any) -> str:
    return str(value if isinstance(value, str) else YAML().representer.represent_data(value).value)


def _place(source: str, line: int) -> str:
    return source if source == COMMAND_LINE else f"{source}: line {line + 1}"
