"""Result folders written by hand, whose files match their record."""

import json
import zlib

import exactfront as ef
from support.campaigns import write_result

HOSTILE = [
    "=1+1",
    '</script><img src=x onerror="window.ran=1">{{7*7}}\\',
    "<r><t>a</t>&</r>",
    "a,\"b\" <= 'c'",
    "__proto__",
]


def stored(folder, rows, table="front.csv", more=(), **facts):
    write_result(folder, {table: rows, **dict(more)}, **facts)
    record = json.loads((folder / "run.json").read_text())
    record["files"] = {name: zlib.crc32((folder / name).read_bytes()) for name in record["files"]}
    (folder / "run.json").write_text(json.dumps(record))
    return ef.load(folder)


def plant():
    """A frontier with a bend, a jump and an open end: cost against waste."""
    model = ef.Model()
    new = model.binary("new")
    slow, fast = (model.continuous(name, upper=4) for name in ("slow", "fast"))
    model.minimize(slow + 3 * fast + 9 * new, "cost")
    model.minimize(30 - 2 * slow - fast - 15 * new, "waste")
    return model
