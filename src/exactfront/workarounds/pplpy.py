"""Importing pplpy without what that does to the process.

- Its dependency cysignals takes over SIGINT, SIGHUP and SIGALRM, and fails to load on any thread
  but the main one. pplpy works without that start-up code, so the package's `__init__` is skipped.
  A later `import cysignals` runs it as usual.
- pplpy 0.9 makes the thread round all floats upwards, though its polyhedra use none.
"""

import ctypes
import functools
import importlib
import importlib.util
import sys
import threading
from typing import Any

_IMPORTING = threading.Lock()


@functools.cache
def library() -> Any:
    interpreter = ctypes.CDLL(None)
    with _IMPORTING:
        rounding = interpreter.fegetround()
        spec = None if "cysignals" in sys.modules else importlib.util.find_spec("cysignals")
        if spec:
            sys.modules["cysignals"] = importlib.util.module_from_spec(spec)
        try:
            return importlib.import_module("ppl")
        finally:
            interpreter.fesetround(rounding)
            if spec:
                del sys.modules["cysignals"]
