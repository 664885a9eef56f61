import contextlib
import functools
import http.server
import threading
from pathlib import Path

import pytest

from exactfront.campaign import certificates, isolation, jobs, outside, work
from exactfront.campaign.launch import plan_for
from exactfront.campaign.workflow import Workflow


@pytest.fixture
def planned(tmp_path, monkeypatch):
    """Plans a config, given as text or bytes, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def plan(config, *settings):
        Path("config").mkdir(exist_ok=True)
        content = config.encode() if isinstance(config, str) else config
        Path("config/config.yaml").write_bytes(content)
        return plan_for([], settings)

    return plan


@pytest.fixture
def perform(monkeypatch):
    """Does a plan's due jobs in this process. Gives the folders of the runs that took work."""
    worked = []

    def in_this_process(call, log, *_):
        if (step := call.args[0].step).rule in ("solve", "contend"):
            worked.append("/".join(step.folder.parts[2:]))
        return isolation.Ending(isolation._guarded(call, log))

    def perform(plan, cores=1):
        campaign, orders = Workflow(plan, cores), {}

        def order(step):
            for need in step.needs:
                order(need)
            if campaign.standings[step].due:
                orders[step] = campaign.order(step)

        for step in campaign.last_steps:
            order(step)
        worked.clear()
        works = {**vars(work), "compile": work.compile_kernel, "contend": outside.contend}
        works["certify"] = certificates.certify
        for step, each in orders.items():
            threads = campaign.standings.threads(step)
            step.folder.mkdir(parents=True, exist_ok=True)
            log = step.folder / f"{step.rule}.log"
            with log.open("a", buffering=1) as file, contextlib.redirect_stderr(file):
                jobs.carry_out(works[step.rule], each, log, threads)
        return list(worked)

    monkeypatch.setattr(jobs, "isolated", in_this_process)
    return perform


@pytest.fixture
def served(tmp_path, monkeypatch):
    """A folder, and its address on a loopback server."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (folder := tmp_path / "served").mkdir()
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield folder, f"http://127.0.0.1:{server.server_port}"
        server.shutdown()
