"""From an algorithm's answer to files in the model's own units: one module per kind of answer."""

from typing import Any, NamedTuple

from exactfront.reductions.scaling import ScaledModel
from exactfront.results.kinds import part
from exactfront.results.names import SOLUTIONS
from exactfront.results.writers.rounded import resolution, widened
from exactfront.search.protocol import Answer


class Rendered(NamedTuple):
    files: dict[str, bytes]
    facts: dict[str, Any]
    """For `run.json`: at least `points`, `ideal` and `nadir`."""


def render(answer: Answer, model: ScaledModel) -> Rendered:
    rendered: Rendered = part(f"writers.{answer.kind}:render")(answer, model)
    if any(scale.unbounded_noise for scale in model.scales):
        stated = rendered.facts.get("resolution") or resolution(model.scales)
        rendered.facts["resolution"] = widened(stated, model, rendered.files[SOLUTIONS])
    return rendered
