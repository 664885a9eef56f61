"""Calling `SCIPinterruptLP`, which PySCIPOpt does not wrap.

SCIP hears `interruptSolve` only between linear programs. With a few thousand rows, one of them
takes so long that a signal would go unheard for ten seconds or more.
"""

import contextlib
import ctypes

import pyscipopt


def interrupt_lp(model: pyscipopt.Model) -> None:
    # A build of SCIP that hides the function only stops later.
    with contextlib.suppress(AttributeError, OSError, ValueError):
        unwrap = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
            ("PyCapsule_GetPointer", ctypes.pythonapi)
        )
        pointer = ctypes.c_void_p(unwrap(model.to_ptr(give_ownership=False), b"scip"))
        # PyDLL keeps the interpreter's lock, so the LP cannot be freed during the call.
        ctypes.PyDLL(pyscipopt.scip.__file__).SCIPinterruptLP(pointer, 1)
