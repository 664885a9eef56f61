import math
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from exactfront.errors import Stopped
from exactfront.processes import Child, Ended

either_kind = pytest.mark.parametrize("start", [Child.forked, Child.spawned])


@either_kind
def test_a_child_answers_until_an_error_ends_it(start):
    with start(math.isqrt) as child:
        for number in (signal.SIGINT, signal.SIGTERM):
            os.kill(child.pid, number)
        assert [child.call(49), child.call(10**40)] == [7, 10**20]
        with pytest.raises(Ended) as ended:
            child.call(-1)
        assert "ValueError: isqrt()" in ended.value.error
        assert not psutil.pid_exists(child.pid)


@either_kind
def test_the_cause_of_an_abrupt_end_is_told(start):
    with pytest.raises(Ended, match=r"^exit code 7$") as ended:
        start(os._exit).call(7)
    assert not ended.value.error
    with pytest.raises(Ended, match="Killed"):
        start(signal.raise_signal).call(signal.SIGKILL)


def test_a_failed_check_ends_the_child():
    def check():
        raise Stopped("enough")

    with pytest.raises(Stopped):
        (child := Child.forked(time.sleep)).call(600, check=check)
    assert not psutil.pid_exists(child.pid)


ORPHANING = """
import os, subprocess, time
from exactfront import processes

def work(other):
    processes.leave_no_orphans()
    print(other, os.getpid(), subprocess.Popen(["sleep", "600"]).pid, flush=True)
    time.sleep(600)

(spawned := processes.Child.spawned(time.sleep)).call(0)
processes.Child.forked(work).call(spawned.pid)
"""


def test_nothing_outlives_a_killed_parent():
    with subprocess.Popen([sys.executable, "-c", ORPHANING], stdout=subprocess.PIPE) as parent:
        left = [psutil.Process(int(pid)) for pid in parent.stdout.readline().split()]
        parent.kill()
    assert len(left) == 3

    def is_gone(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    end = time.monotonic() + 60
    while not all(map(is_gone, left)):
        assert time.monotonic() < end
        time.sleep(0.02)
