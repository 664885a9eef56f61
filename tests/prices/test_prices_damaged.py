"""Randomly damaged price files give a model or a message, and nothing else."""

import contextlib
import random

import pytest
from prices.test_prices import NOTED, SAME
from prices.test_two_readings import QUOTES, SIDE_BY_SIDE

from exactfront.errors import InputError
from exactfront.families.portfolio import generate

PIECES = [
    *(bytes([byte]) for byte in b",;\t| \"'\n\r#-./:0\x00\xff()"),
    *(b"NA", b"1e99", b"99999999999999999999", b"0000-00-00", b"9999-12-31 23:99", b"2003W99"),
    *(b"sep=", b"ticker", b"Open,High,Low", b"date", b"\n,,,\n", "²".encode(), "٣".encode()),
]
SAMPLES = [
    content.encode() if isinstance(content, str) else content
    for kinds in (SAME, NOTED, QUOTES, SIDE_BY_SIDE)
    for content in kinds.values()
]


def damaged(content, rng):
    for _ in range(rng.choice([1, 1, 2, 4, 12])):
        start = rng.randrange(len(content) + 1) if rng.random() < 0.7 else rng.randrange(30)
        end = start + rng.choice([0, 0, 1, 1, 4, 30, len(content)])
        piece = rng.choice([b"", rng.choice(PIECES), rng.choice(PIECES), rng.randbytes(1)])
        if rng.random() < 0.1:
            content = content.replace(content[start:end] or b",", piece)
        elif rng.random() < 0.1:
            content = content[:start] + rng.choice(SAMPLES)[-rng.randrange(200) :] + content[end:]
        else:
            content = content[:start] + piece + content[end:]
    return content


@pytest.mark.filterwarnings("ignore::exactfront.errors.InputWarning")
def test_damage_is_refused_or_survived(tmp_path):
    rng, path, models = random.Random(0), tmp_path / "prices.csv", 0
    for _ in range(300):
        path.write_bytes(damaged(rng.choice(SAMPLES), rng))
        with contextlib.suppress(InputError):
            models += generate(prices=path).rows[0].upper > 0
    assert 30 < models < 270
