"""What drawing does to the folders that it fills, and what it leaves if it cannot draw."""

import csv
import os
import subprocess
import sys

import pytest
from support.models import random_problem
from support.running import solve

from exactfront.report import INDEX
from exactfront.report.figures import plot
from exactfront.report.folders import fill
from exactfront.results.rendering import NotRendered, Renderer


def names(folder):
    return {path.name for path in folder.iterdir() if not path.name.startswith(".")}


def test_only_unchanged_files_of_an_earlier_filling_are_removed(tmp_path):
    (tmp_path / "mine.svg").write_text("mine")
    fill(tmp_path, [("old.svg", b"1"), ("edited.svg", b"2"), ("kept.svg", b"3")])
    (tmp_path / "edited.svg").write_text("retouched")
    fill(tmp_path, [("kept.svg", b"3")])
    assert names(tmp_path) == {"mine.svg", "edited.svg", "kept.svg"}


def test_an_interrupted_filling_forgets_no_file(tmp_path):
    def interrupted():
        yield "second.svg", b"2"
        raise KeyboardInterrupt

    fill(tmp_path, [("first.svg", b"1")])
    with pytest.raises(KeyboardInterrupt):
        fill(tmp_path, interrupted())
    assert names(tmp_path) == {"first.svg", "second.svg"}
    fill(tmp_path, [])
    assert names(tmp_path) == set()


def test_a_campaign_named_tables_stays_and_the_index_lists_the_rest(campaign):
    campaign.enter("model", "fpa", status="failed")
    campaign.aggregate()
    theirs = [campaign.out / "tables" / name for name in ("runs.csv", "tables/outcomes.tex")]
    for path in theirs:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("theirs")
    for _ in range(2):
        plot(campaign.manifest, campaign.out)
    assert [path.read_text() for path in theirs] == ["theirs"] * 2
    rows = csv.DictReader((campaign.out / INDEX).read_text().splitlines())
    ours = names(campaign.out / "tables") - {"runs.csv", "tables"}
    assert {row["file"] for row in rows} == {f"tables/{name}" for name in ours} != set()


def test_a_refusal_or_a_crash_costs_only_that_drawing():
    svg = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'
    with Renderer() as renderer:
        with pytest.raises(NotRendered, match="vl-convert failed"):
            renderer.call("svg_to_pdf", "no picture")
        with pytest.raises(NotRendered, match="ended abruptly"):
            renderer.call("no_such_function")
        assert renderer.call("svg_to_pdf", svg).startswith(b"%PDF")


def limited(home, *arguments):
    command = ["sh", "-c", 'ulimit -v 5000000 && exec "$@"', "sh", sys.executable, *arguments]
    environment = {**os.environ, "XDG_CACHE_HOME": str(home)}
    return subprocess.run(command, capture_output=True, text=True, env=environment)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this limit")
def test_a_limit_on_address_space_leaves_tables_and_page_and_says_why(campaign, tmp_path):
    solve(random_problem(3), folder := tmp_path / "run", algorithm="epsilon")
    campaign.enter("model", "epsilon", folder)
    campaign.aggregate()
    program = (
        "import pathlib, sys; from exactfront.report import figures, page; "
        "paths = [*map(pathlib.Path, sys.argv[1:])]; figures.plot(*paths); page.write_page(*paths)"
    )
    finished = limited(tmp_path, "-c", program, campaign.manifest, campaign.out)
    cause = "cannot run within `ulimit -v 5000000`"
    assert finished.returncode == 0
    assert cause in finished.stderr
    assert (campaign.out / "tables/sets.tex").exists()
    assert cause in (campaign.out / "figures/solve-model.not-drawn.txt").read_text()
    assert cause in (campaign.out / "report.html").read_text()

    picture = tmp_path / "front.svg"
    finished = limited(tmp_path, "-m", "exactfront", "export", folder, picture)
    (line,) = finished.stderr.splitlines()
    assert (finished.returncode, cause in line, picture.exists()) == (2, True, False)

    plot(campaign.manifest, campaign.out)
    assert names(campaign.out / "figures") == {"solve-model.svg", "solve-model.pdf"}
