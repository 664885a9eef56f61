"""What each kind of job does. Each imports only what it needs, within its own process."""

import contextlib
import math
import pickle
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exactfront.campaign import checksums, records
from exactfront.campaign.jobs import Job
from exactfront.campaign.records import DONE, Record
from exactfront.campaign.steps import MODEL, RANGE
from exactfront.errors import InputError, NotStarted
from exactfront.files import write_atomically
from exactfront.planning.registry import Algorithm

if TYPE_CHECKING:
    from exactfront.reductions.scaling import ScaledModel

_SCALED = "scaled.pickle"


def generate(job: Job, *, family: str, parameters: Mapping[str, Any], model: Path) -> Record:
    from exactfront.api.generators import generated
    from exactfront.formats import write_problem
    from exactfront.formats.text import placed

    with placed(f"instance {job.step.folder.name}"):
        problem = generated(family, parameters)
    write_problem(problem, model)
    return {"status": DONE, "files": {model.name: checksums.crc32(model)}}


def scale(job: Job, *, model: Path, reading: Mapping[str, Any]) -> Record:
    prepared = read_and_scale(model, reading)
    write_atomically(job.step.folder / _SCALED, pickle.dumps((job.step.code.digest, prepared)))
    gammas = {scale.name: scale.gamma and str(scale.gamma) for scale in prepared.scales}
    return {"status": DONE, MODEL: prepared.source, "model_hash": prepared.digest, "gamma": gammas}


def compile_kernel(job: Job, *, kernel: Algorithm) -> Record:
    kernel.load().prepare()
    return {"status": DONE}


def split(job: Job, *, request: Mapping[str, Any]) -> Record:
    from exactfront.runs import shards
    from exactfront.runs.settings import Settings

    windows = shards.split(scaled(job), Settings(**request), job.key["shards"])
    return {"status": DONE, "windows": [window and list(window) for window in windows]}


def solve(job: Job, *, request: Mapping[str, Any]) -> Record:
    from exactfront.planning.own import OwnAlgorithm, algorithms_with
    from exactfront.runs.checkpoint import Checkpoint
    from exactfront.runs.run import run
    from exactfront.runs.settings import Settings
    from exactfront.search.context import Window

    verb, window = job.key["verb"], None
    if RANGE in job.key:
        if not job.key[RANGE]:
            count = len(job.earlier[0]["windows"])
            return {"status": DONE, "message": f"this front splits into {count} ranges only"}
        window = job.key[RANGE][0] and Window(*job.key[RANGE][0])
    out, limits = job.step.folder, job.step.limits
    # A method that can only start again must not be charged with the time of its last attempt.
    method = algorithms_with(request["algorithm"], verb).get(request["algorithm"])
    if isinstance(method, OwnAlgorithm) and not vars(method.load())["resumes"]:
        Checkpoint(out).remove()
    # A limit that was lowered after an interruption cannot take back the time already spent.
    if limits.seconds and (saved := Checkpoint(out).load()):
        limits = limits._replace(seconds=max(limits.seconds, saved.totals.get("wall_seconds", 0)))
        del saved
    settings = Settings(
        **request,
        threads=job.threads,
        total_time_limit=limits.seconds,
        window=window,
        campaign=job.facts(limits),
    )
    try:
        # It may be the record of the last attempt, with that one's limits.
        return run(verb, lambda: scaled(job), out, settings) | job.facts(limits)
    except NotStarted as stop:
        return records.failure(str(stop), again=True)


def merge(job: Job) -> Record:
    from exactfront.runs.shards import merge

    pairs = zip(job.step.needs, job.earlier, strict=True)
    used = [(shard, record) for shard, record in pairs if record["status"] != DONE]
    held = [records.limits_held(record, shard) for shard, record in used]
    facts = job.facts(max(held, key=lambda limits: limits.seconds or math.inf))
    folders = [shard.folder for shard, _ in used]
    return merge(scaled(job), folders, job.step.folder, **facts)


def scaled(job: Job) -> "ScaledModel":
    """The pickle only saves time: one of other code may name lost classes, or lack fields."""
    instance = job.step.instance
    with contextlib.suppress(Exception):
        stored: tuple[str, ScaledModel] = pickle.loads((instance.folder / _SCALED).read_bytes())
        code, model = stored
        if (code, model.digest) == (instance.code.digest, job.key[MODEL]):
            return model
    model = read_and_scale(**instance.arguments)
    if model.digest != job.key[MODEL]:
        raise InputError(f"{model.source}: it was edited while the campaign ran")
    return model


def read_and_scale(model: Path, reading: Mapping[str, Any]) -> "ScaledModel":
    from exactfront.formats import read_problem
    from exactfront.reductions import scaling

    return scaling.scale(read_problem(model, **reading))
