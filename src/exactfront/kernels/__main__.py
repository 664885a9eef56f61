"""Compile the kernels ahead of their first use: those named, or all side by side."""

import sys
from concurrent.futures import ProcessPoolExecutor

from exactfront.planning.registry import ALGORITHMS, Algorithm


def _prepare(algorithm: Algorithm) -> None:
    algorithm.load().prepare()


if __name__ == "__main__" and sys.argv[1:]:
    for algorithm in ALGORITHMS:
        if algorithm.name in sys.argv[1:]:
            _prepare(algorithm)
elif __name__ == "__main__":
    print("Compiling the kernels, which takes a minute or two.")
    with ProcessPoolExecutor(2) as pool:
        list(pool.map(_prepare, [a for a in ALGORITHMS if a.compiled]))
