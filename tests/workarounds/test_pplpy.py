import subprocess
import sys

SCRIPT = """
from exactfront.workarounds.pplpy import library

library().C_Polyhedron(2, "universe").minimized_generators()
one, three = 1.0, 3.0
print(one / three, -one / three)
"""


def test_floats_still_round_to_the_nearest_once_the_library_is_loaded():
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT], text=True)
    assert printed.split() == ["0.3333333333333333", "-0.3333333333333333"]


ON_A_THREAD = """
import os, signal, threading, time
from exactfront.algorithms.hull.polyhedra import HullOfPoints

signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job inherits "ignore".
worker = threading.Thread(target=lambda: print(HullOfPoints(1).facets([(2, 1)])))
worker.start()
worker.join()
assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
try:
    os.kill(os.getpid(), signal.SIGINT)
    time.sleep(5)
except KeyboardInterrupt:
    import cysignals
    print(cysignals.AlarmInterrupt.__name__)
"""


def test_the_polyhedra_load_on_any_thread_and_leave_the_signals_alone():
    done = subprocess.run([sys.executable, "-c", ON_A_THREAD], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("[(1, -2)]\nAlarmInterrupt\n", "")


def test_a_plain_import_still_fails_on_another_thread():
    script = "import threading; threading.Thread(target=__import__, args=['ppl']).start()"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "signal only works in main thread" in done.stderr
