"""Ending a thread from outside, for which Python has no interface.

Reading and preparing a model never look at the deadline. Left alone after a time limit, their
thread would hold the interpreter's lock and fill the caller's memory until it is done.
"""

import ctypes
import sys
import threading
import traceback


def is_importing(thread: threading.Thread) -> bool:
    frame = sys._current_frames().get(thread.ident or 0)
    stack = traceback.walk_stack(frame) if frame else ()
    return any(f.f_code.co_filename.startswith("<frozen importlib") for f, _ in stack)


def end(thread: threading.Thread) -> None:
    """Raise SystemExit in it, as soon as it runs Python code. Half an import would last."""
    if thread.is_alive() and not is_importing(thread):
        ident = ctypes.c_ulong(thread.ident or 0)
        ctypes.pythonapi.PyThreadState_SetAsyncExc(ident, ctypes.py_object(SystemExit))
