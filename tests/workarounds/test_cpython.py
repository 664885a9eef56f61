import importlib
import sys
import threading
import time

from exactfront.workarounds import cpython


def test_a_busy_thread_is_ended():
    running, ended = threading.Event(), threading.Event()

    def spin():
        try:
            while True:
                running.set()
                time.sleep(0.001)
        except SystemExit:
            ended.set()

    (thread := threading.Thread(target=spin, daemon=True)).start()
    running.wait()
    assert not cpython.is_importing(thread)
    cpython.end(thread)
    assert ended.wait(60)


def test_an_import_is_left_to_finish(tmp_path, monkeypatch):
    monkeypatch.setattr(threading, "gate", threading.Barrier(2, timeout=60), raising=False)
    (tmp_path / "gated.py").write_text("from threading import gate\ngate.wait()\ngate.wait()\n")
    monkeypatch.syspath_prepend(tmp_path)
    (thread := threading.Thread(target=importlib.import_module, args=["gated"])).start()
    threading.gate.wait()
    assert cpython.is_importing(thread)
    cpython.end(thread)
    threading.gate.wait()
    thread.join()
    assert sys.modules.pop("gated")
