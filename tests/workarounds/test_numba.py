"""The patches of Numba, against Numba. `runs/test_compilation.py` damages the cache's files."""

import numba
import numpy as np
import pytest
from numba.core.caching import CacheImpl

from exactfront.workarounds.numba import NO_REFERENCE_COUNTS, NO_WRAPPERS, cached


def doubling(digest, misses):
    def double(x):
        return 2 * x

    return cached(double, digest, lambda folder, is_cached: misses.append((folder, is_cached)))


def test_code_is_loaded_only_under_the_digest_that_stored_it(monkeypatch, tmp_path):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    misses, hits = [], []
    for digest in ("one", "one", "other"):
        double = doubling(digest, misses)
        assert double(21) == 42
        hits.append(len(double.stats.cache_hits))
    assert hits == [0, 1, 0]
    assert [(folder.parent, is_cached()) for folder, is_cached in misses] == [(tmp_path, True)] * 2


def test_without_a_folder_for_the_cache_it_says_so_and_compiles(monkeypatch):
    monkeypatch.setattr(CacheImpl, "_locator_classes", [])
    misses = []
    assert doubling("any", misses)(21) == 42
    assert [(folder, is_cached()) for folder, is_cached in misses] == [(None, False)]


@pytest.mark.parametrize("patched", [False, True])
def test_the_options_leave_out_wrappers_and_reference_counts(patched):
    options = NO_WRAPPERS | NO_REFERENCE_COUNTS if patched else {}
    function = numba.njit(**options)(lambda x: x)
    function.compile(signature := (numba.typeof(np.zeros(1)),))
    code = function.inspect_llvm(signature)
    assert [word in code for word in ("cpython", "cfunc", "NRT_incref")] == [not patched] * 3
