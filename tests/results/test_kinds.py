import subprocess
import sys

import pytest
from support.results import plant

import exactfront as ef
from exactfront.results.kinds import KINDS, kind_of, part
from exactfront.results.listing import Listing
from exactfront.results.names import SOLUTIONS


def with_function():
    model = plant()
    model.minimize(model.variable("fast"), "haste")
    return model


SEARCHES = {
    "front": lambda: ef.solve(
        ef.Model.from_arrays([[3, 2], [-2, -1]], upper=1), algorithm="epsilon"
    ),
    "frontier": lambda: ef.solve(plant()),
    "approximation": lambda: ef.solve(plant(), points=3),
    "hull": lambda: ef.hull(plant()),
    "selection": lambda: ef.select(with_function()),
    "lexicographic": lambda: ef.lexicographic(plant()),
}


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_a_real_result_is_as_its_kind_declares(kind):
    result = SEARCHES[kind.name]()
    assert (result.kind, result.record["verb"]) == (kind, kind.verb)
    assert set(result.record["files"]) == {*kind.tables, SOLUTIONS}
    assert len(Listing.of(result)) == kind.ends * result.record["points"]
    assert not kind.choice or result.record["points"] == 1
    assert all(callable(part(each)) for each in (kind.chart, kind.breakdown, kind.remarks) if each)


@pytest.mark.parametrize(
    ("record", "name"),
    [
        ({}, "front"),
        ({"verb": "solve", "files": {}}, "front"),
        ({"verb": "hull", "files": {}, "tolerance": None}, "hull"),
        ({"verb": "solve", "files": {"front.csv": 0}, "tolerance": None}, "approximation"),
    ],
)
def test_a_record_with_few_files_has_a_kind(record, name):
    assert kind_of(record).name == name


def test_the_table_imports_none_of_its_parts():
    script = "import sys, exactfront.results.kinds; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert not {b"numpy", b"polars", b"altair"}.intersection(loaded.split())
