"""A user's algorithm, declared like those of the registry."""

import importlib
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from exactfront import own
from exactfront.planning.registry import AUTO, Algorithm, algorithms_for

if TYPE_CHECKING:
    from exactfront.search.protocol import Search


@dataclass(frozen=True)
class OwnAlgorithm(Algorithm):
    source: own.Own = field(kw_only=True)

    def load(self) -> "type[Search]":
        search: type[Search] = importlib.import_module(self.module).search_of(self.source)
        return search


def algorithms_with(name: str, verb: str) -> dict[str, Algorithm]:
    """Those of the verb, and the user's own of this name. No other file of the user's is run."""
    known = algorithms_for(verb)
    if verb == "solve" and name not in (AUTO, *known) and (source := own.find("algorithms", name)):
        known[name] = OwnAlgorithm(verb, name, "algorithms.own.search", "front", source=source)
    return known


def own_version(algorithm: Algorithm) -> list[str]:
    """Nobody migrates the state of a user's method, so other code makes another run."""
    return [algorithm.source.version] if isinstance(algorithm, OwnAlgorithm) else []
