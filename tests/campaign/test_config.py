import json
import re
from pathlib import Path

import jsonschema
import pytest
from ruamel.yaml import YAML
from support.places import ROOT

from exactfront.campaign.document import Section, parse
from exactfront.campaign.launch import plan_for
from exactfront.campaign.schema import schema
from exactfront.errors import InputError

SET = "instances:\n  a: {family: portfolio}\n"
SHIPPED = sorted((ROOT / "config").glob("*.yaml"))
BOMB = "a0: &a0 [x]\n" + "".join(f"a{k + 1}: &a{k + 1} [{f'*a{k},' * 9}]\n" for k in range(12))


def entry(text):
    return f"{SET}algorithms:\n  epsilon:\n    {text}\n"


def instance_set(text):
    return f"instances:\n  a:\n    family: portfolio\n    {text}\n"


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (SET + "time_limt: 5", "line 3: time_limt: unknown key 'time_limt' (did you mean 'time_l"),
        (SET + "threads: many", "line 3: threads: 'many' is refused: should be a valid integer"),
        (SET + "threads: true", "line 3: threads: this is no switch"),
        (SET + "shards: 0", "line 3: shards: 0 is refused: should be greater than or equal to 1"),
        (SET + "time_limit: 5 weeks", "line 3: time_limit: unknown unit 'weeks'"),
        (SET + "time_limit: {quick: 1, ful: 2}", "line 3: ful: unknown size 'ful'"),
        (SET + "time_limit: {quick: 1, full: -2}", "line 3: time_limit: -2 is refused"),
        (SET + "size: large", "line 3: size: unknown size 'large'"),
        (SET + "solvers: [cplex]", "line 3: solvers: unknown solver 'cplex'"),
        (SET + "studies: [portfolios]", "line 3: studies: unknown study 'portfolios'"),
        (SET + "prices: gone.csv", "line 3: prices: there is no file 'gone.csv'"),
        (SET + "prices: http://127.0.0.1/p", "line 3: prices: a download is written as {url"),
        (
            SET + "prices: {url: 'http://127.0.0.1/p'}",
            "line 3: prices.sha256: this key is required",
        ),
        (SET + "title: a\ntitle: b", 'line 4: not YAML: found duplicate key "title"'),
        (SET + "a: &a {x: 1}\nb: {<<: *a, y: 1, y: 2}", "line 4: not YAML: found duplicate key"),
        (SET + "title: 2024-13-45", "not YAML: month must be in"),
        (SET + "title: {{model}}", "line 3: a key must be a name"),
        (SET + "\ttitle: a", "line 3: not YAML: found a tab"),
        (SET + "title: !!python/name:os.system x", "line 3: 'x' is no plain value"),
        (SET + "algorithms: [epsilom]", "line 3: algorithms.epsilom: unknown algorithm 'epsilom'"),
        (SET + "algorithms: [{epsilon: {}}]", "line 3: algorithms: a list holds names only"),
        (entry("optons: {}"), "line 5: algorithms.epsilon.optons: unknown key 'optons'"),
        (entry("options: {stepp: 1}"), "line 5: algorithms.epsilon.options.stepp: unknown option"),
        (entry("options: {step: -1}"), "line 5: algorithms.epsilon.options: option 'step' must be"),
        (entry("grid: {step: [1, x]}"), "line 5: algorithms.epsilon.grid: option 'step' is 'x'"),
        (entry("grid: {threads: [0]}"), "line 5: algorithms.epsilon.grid.threads: 0 is refused"),
        (entry("verb: hull"), "line 4: algorithms.epsilon: unknown algorithm for hull: 'epsilon'"),
        (entry("instances: [b]"), "line 5: algorithms.epsilon.instances: unknown set or instance"),
        (entry("options: {full: {stepp: 1}}"), "unknown option 'stepp' (did you mean 'step'?)"),
        (entry("repetitions: 2000000"), "2,000,000 jobs are beyond the limit of 1,000,000"),
        (instance_set("parameters: {asets: 3}"), "line 4: instances.a.parameters.asets: unknown"),
        (instance_set("grid: {assets: [3, x]}"), "line 4: instances.a.grid.assets: 'x' is refused"),
        (instance_set("files: a.lp"), "line 2: instances.a: a set of instances has either"),
        (instance_set("count: 10000000"), "line 2: instances.a: it is beyond the limit"),
        (instance_set("count: 0"), "line 1: instances: there is nothing to run"),
        ("instances:\n  a: {family: portfolo}", "line 2: instances.a.family: unknown family"),
        ("instances:\n  a: {files: x, count: 2}", "instances.a.count: 'count' does not go with"),
        ("instances:\n  a: '*.lp'", "line 2: instances.a.files: no model file matches '*.lp'"),
        ("title: x", "instances: this key is required"),
        ("", "a config is a list of `key: value` lines"),
        ("a: " + "[" * 2000, "it is nested too deeply"),
        (BOMB, "it expands to more than 500,000 values"),
    ],
    ids=lambda text: text[-30:],
)
def test_a_bad_config_is_refused_with_its_place(planned, config, message):
    with pytest.raises(InputError, match=r"^config/config\.yaml: ") as refusal:
        planned(config)
    assert message in str(refusal.value)
    assert "\n" not in str(refusal.value)


def test_a_bad_setting_names_the_command_line(planned):
    with pytest.raises(InputError, match=r"^--config: sise: unknown key 'sise'"):
        planned(SET, "sise=full")


@pytest.mark.filterwarnings("ignore:.*is not UTF-8")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends_make_no_difference(planned, encoding, line_end):
    text = f"title: Zürich\n{SET}".replace("\n", line_end)
    assert planned(text.encode(encoding)).config == planned(f"title: Zürich\n{SET}").config


def test_units_and_words_that_older_yaml_would_convert(planned):
    config = planned(SET + "time_limit: 2h\nmemory_limit: 1.5 GB\nruntime: 1d\ntitle: NO").config
    assert (config.time_limit, config.memory_limit, config.runtime) == (7200, 1536, 1440)
    assert config.title == "NO"
    assert planned(SET + "time_limit: 1e2").config.time_limit == 100


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        *((text, text) for text in ("no", "0700", "0x1F", "12:30", "2024-01-31", "=")),
        *[("1e-3", 0.001), ("0", 0), ("1_000", 1000), ("&a 5", 5), ("&a true", True), ("~", None)],
        ("!!str 5", "5"),
        ("{1.10: a, 2024: b, no: c}", {"1.10": "a", "2024": "b", "no": "c"}),
        ("[&a {x: 1, y: 2}, {<<: *a, y: 3}]", [{"x": 1, "y": 2}, {"x": 1, "y": 3}]),
    ],
)
def test_a_value_means_what_was_written(written, meant):
    found = parse(f"key: {written}", "file")["key"]
    assert found == meant and type(found) is (Section if type(meant) is dict else type(meant))


def test_the_size_chooses_values_and_whole_sets(planned):
    config = """
    instances:
      quick: {family: portfolio, count: {quick: 1, full: 2}}
      big: {full: {family: portfolio}}
    algorithms:
      epsilon: {instances: [quick, big], time_limit: {quick: 5}}
    """
    assert list(planned(config).instances) == ["quick-1"]
    full = planned(config, "size=full")
    assert list(full.instances) == ["quick-1", "quick-2", "big-1"]
    assert {run.variant.settings.time_limit for run in full.runs.values()} == {None}


def test_a_sample_takes_the_first_instances_of_each_combination(planned):
    config = """
    instances: {k: {family: knapsack, grid: {items: [5, 6]}, count: 11}}
    algorithms: {fpa: {sample: 1}}
    """
    assert [instance for instance, _ in planned(config).runs] == ["k-items5-1", "k-items6-1"]


def test_another_file_replaces_the_default_unless_it_has_no_instances(planned):
    planned(SET + "algorithms: [epsilon]")
    Path("other.yaml").write_text("instances: {b: {family: portfolio}}")
    Path("longer.yaml").write_text("time_limit: 9")
    other, amended = (plan_for([Path(name)], []) for name in ("other.yaml", "longer.yaml"))
    assert (list(other.runs), other.results) == ([("b-1", "auto.scip")], Path("results/other"))
    assert (list(amended.runs), amended.results) == ([("a-1", "epsilon.scip")], Path("results"))
    assert amended.config.time_limit == 9


@pytest.mark.parametrize("size", ["quick", "full"])
@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.name)
def test_shipped_configs_load(path, size, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert plan_for([path], [f"size={size}"]).runs
    jsonschema.validate(YAML(typ="safe").load(path.read_bytes()), schema())


def test_the_portfolio_campaign_has_the_papers_sixty_instances(monkeypatch):
    monkeypatch.chdir(ROOT)
    file, kernel = Path("config/portfolio.yaml"), "algorithms=quadratic-kernel"
    plan = plan_for([file], [kernel, "prices=instances/prices.csv"])
    sizes = [run.instance.parameters["assets"] for run in plan.runs.values()]
    assert sizes == [size for size in (5, 10, 25, 30) for _ in range(15)]
    assert not plan.downloads
    assert len(plan_for([file], [kernel]).downloads) == 1


def test_the_manuals_config_loads(planned, monkeypatch, tmp_path):
    example = re.search(r"```yaml\n(.*?)```", (ROOT / "docs/campaigns.md").read_text(), re.DOTALL)
    (tmp_path / "instances").symlink_to(ROOT / "instances")
    assert ("markets-assets6-2", "thinned-step100.scip") in planned(example[1]).runs


def test_the_stored_schema_is_current():
    stored = json.loads((ROOT / "config" / "schema.json").read_bytes())
    assert stored == schema(), "run: python -m exactfront.campaign.schema > config/schema.json"


@pytest.mark.parametrize(
    "config", [SET + "time_limt: 5", entry("options: {stepp: 1}"), instance_set("grid: {asets: 1}")]
)
def test_the_schema_catches_misspelt_names(config):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(YAML(typ="safe").load(config), schema())
