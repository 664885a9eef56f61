"""A campaign with the user's own algorithm and generator, as `init` leaves it."""

import sys
from pathlib import Path

import jsonschema
import pytest
from campaign.study import Study
from ruamel.yaml import YAML
from support.places import read_points

import exactfront
from exactfront.campaign.launch import init, plan_for
from exactfront.campaign.schema import schema
from exactfront.errors import InputError

CONFIG = Path("config/own.yaml")
INSTANCE = "teams-people10-1"


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    init(tmp_path)


def test_the_example_agrees_with_epsilon(perform):
    jsonschema.validate(YAML(typ="safe").load(CONFIG.read_bytes()), schema())
    perform(plan := plan_for([CONFIG], ["instances={teams: {family: teams, grid: {people: 10}}}"]))
    runs = [plan.finish(INSTANCE, f"{name}.scip") for name in ("walk", "epsilon")]
    ours, theirs = (read_points(step.folder / "front.csv") for step in runs)
    assert ours == theirs
    assert len(ours) > 1
    assert "variables 4," in repr(exactfront.generate("teams", people=4))


@pytest.mark.parametrize(
    ("file", "text", "stale"),
    [
        ("algorithms/walk.py", "# A comment.", []),
        ("algorithms/walk.py", "EDITED = True", ["walk"]),
        ("families/teams.py", "EDITED = True", ["generate"]),
    ],
)
def test_an_edit_makes_only_its_own_steps_stale(file, text, stale):
    def keys():
        plan = plan_for([CONFIG], [])
        steps = {name: plan.finish(INSTANCE, f"{name}.scip") for name in ("epsilon", "walk")}
        steps["generate"] = plan.generate(INSTANCE)
        return {name: step.own_key() for name, step in steps.items()}

    before = keys()
    Path(file).write_text(Path(file).read_text() + text)
    assert [name for name, key in keys().items() if key != before[name]] == stale


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("  walk:", "  wlak:", r"line 16: .*did you mean 'walk'"),
        ("family: teams", "family: team", r"line 9: .*did you mean 'teams'"),
        ("people:", "poeple:", "did you mean 'people'"),
    ],
)
def test_slips_in_own_names_are_refused(old, new, message):
    CONFIG.write_text(CONFIG.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        plan_for([CONFIG], [])


def test_targets_may_follow_the_config_files_as_in_the_manual(tmp_path):
    study = Study(tmp_path, "")
    Path("fewer.conf").write_text("algorithms: [walk]")
    jobs = study.run("-n", "--configfile", CONFIG, "fewer.conf", "all", "walk_ends")
    assert (jobs["solve"], jobs["walk_ends"], jobs["page"]) == (4, 1, 1)
