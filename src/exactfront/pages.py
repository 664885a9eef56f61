"""HTML templates, in which users' text stays text."""

import functools

import jinja2
import pydantic_core


@functools.cache
def templates(package: str) -> jinja2.Environment:
    """Those in a package's folder `assets`."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(package, "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies |= {"json.dumps_function": compact_json, "json.dumps_kwargs": {}}
    return environment


def compact_json(data: object) -> str:
    """Pydantic writes numbers several times as fast as `json` does."""
    return pydantic_core.to_json(data, ensure_ascii=True, inf_nan_mode="null").decode()
