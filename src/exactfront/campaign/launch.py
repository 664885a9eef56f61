"""Starting a campaign, running it with the packaged workflow, and looking at it from outside."""

import argparse
import contextlib
import json
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exactfront.campaign import document
from exactfront.campaign.places import DEFAULT_FILE, FILES_KEY, workflow_folder
from exactfront.errors import InputError
from exactfront.files import reporting_write_errors
from exactfront.formats.paths import PathLike, as_path
from exactfront.processes import run_in_foreground

if TYPE_CHECKING:
    from exactfront.campaign.plan import Plan

# The folders that `init` copies, and where to.
_STARTERS = {"config": "config", "instances": "instances", "examples": ""}


def init(folder: PathLike) -> None:
    """Start a campaign in a new folder, with configs and examples to edit. No file is replaced."""
    folder = as_path(folder)
    if (folder / DEFAULT_FILE).exists():
        raise InputError(f"{folder}: this is a campaign already, as it has {DEFAULT_FILE}")
    source = workflow_folder()
    targets = {
        path: folder / below / path.relative_to(source / name)
        for name, below in _STARTERS.items()
        for path in (source / name).rglob("*")
    }
    for path, target in targets.items():
        if path.is_file() and "__pycache__" not in path.parts and not target.exists():
            with reporting_write_errors(target):
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, target)


def run(*arguments: str, folder: PathLike = ".") -> int:
    """Run the campaign in a folder with these arguments for Snakemake; return the exit code."""
    folder = as_path(folder)
    own, others = _parser().parse_known_args(list(map(str, arguments)))
    _overrides(own.config)
    if others and others[0].endswith((".yaml", ".yml")) and (folder / others[0]).is_file():
        raise InputError(f"{others[0]}: to run this campaign, put --configfile before it")
    # Like Snakemake's own flag, ours takes all words up to the next flag, and so a target too.
    targets = [word for word in own.configfile[1:] if not _is_config(folder / word)]
    files = [str((folder / word).absolute()) for word in own.configfile if word not in targets]
    named = [f"{FILES_KEY}={json.dumps(files, ensure_ascii=False)}"] if files else []
    snakefile = workflow_folder() / "Snakefile"
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(snakefile)]
    command += ["--config", *own.config, *named] if own.config or named else []
    command += [] if own.profile else ["--cores", "all", "--scheduler", "greedy"]
    command += [part for profile in own.profile for part in ("--profile", profile)]
    # The workflow holds a lock of its own, and a job that was killed continues from its checkpoint.
    command += ["--nolock", "--rerun-incomplete", "--keep-going", *targets, *others]
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder")
    code = run_in_foreground(command, folder)
    return code if code >= 0 else 128 - code


def _is_config(path: Path) -> bool:
    if path.suffix.lower() in (".yaml", ".yml"):
        return True
    with contextlib.suppress(InputError):
        return document.read_document(path) is not None
    return False


def plan_for(files: Sequence[Path], settings: Sequence[str]) -> "Plan":
    from exactfront.campaign.plan import Plan

    return Plan.load(files, _overrides(settings))


def _overrides(settings: Sequence[str]) -> dict[str, Any]:
    """`settings` are KEY=VALUE, as after Snakemake's `--config`."""
    overrides: dict[str, Any] = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"{document.COMMAND_LINE}: {setting!r} is not KEY=VALUE")
        overrides[key] = document.parse(value, document.COMMAND_LINE)
    return overrides


def report(plan: "Plan") -> Path:
    """Summarise whatever has finished, while jobs may still be running."""
    from exactfront.campaign.manifest import Roster
    from exactfront.report.aggregate import aggregate, cross_check
    from exactfront.report.figures import plot
    from exactfront.report.page import write_page

    manifest = Roster.of(plan).write()
    for write in (aggregate, plot, write_page):
        write(manifest, plan.results)
    cross_check(plan.results)
    return plan.results / "report.html"


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("exactfront run", add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="+", action="extend", default=[])
    parser.add_argument("--config", "-C", nargs="*", action="extend", default=[])
    parser.add_argument("--profile", action="append", default=[])
    return parser
