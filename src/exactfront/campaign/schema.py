"""The JSON schema, for editors: `python -m exactfront.campaign.schema > config/schema.json`."""

import json
from typing import Any

from exactfront.api.generators import keywords
from exactfront.campaign.config import Config
from exactfront.campaign.document import NAMED_SECTIONS, SIZES
from exactfront.families import FAMILIES
from exactfront.planning.registry import ALGORITHMS, AUTO
from exactfront.search.options import option_names

Schema = dict[str, Any]


def schema() -> Schema:
    """Editors get the names; loading a campaign checks the values too."""
    whole = Config.model_json_schema()
    instance_set, entry = whole["$defs"]["InstanceSet"], whole["$defs"]["AlgorithmEntry"]
    options = {name for a in ALGORITHMS for name in option_names(a.load().Options)}
    parameters = {name for family in FAMILIES for name in keywords(family)}
    algorithms = sorted({AUTO, *(a.name for a in ALGORITHMS)})
    entry["properties"]["algorithm"]["examples"] = algorithms
    instance_set["properties"]["family"]["examples"] = [*FAMILIES]
    # A user's own algorithm or generator has keywords of its own.
    ours = _restricting(options=options, grid=options | {"threads"})
    entry |= {"if": _naming("algorithm", algorithms), "then": ours}
    by_name = {"if": {"required": ["algorithm"]}, "else": ours}
    named = {"patternProperties": {f"^({'|'.join(algorithms)})$": by_name}}
    whole["properties"]["algorithms"] |= named
    theirs = _restricting(parameters=parameters, grid=parameters)
    instance_set |= {"if": _naming("family", [*FAMILIES]), "then": theirs}
    for model in (whole, instance_set, entry):
        for key, own in model["properties"].items():
            if model is not whole or key not in (*NAMED_SECTIONS, "size"):
                model["properties"][key] = _or_by_size(own)
    for name, model in (("InstanceSet", instance_set), ("AlgorithmEntry", entry)):
        whole["$defs"][name] = _or_by_size(model)
    whole["$defs"]["BySize"] = {
        "description": "A value for each size of the campaign.",
        "type": "object",
        "propertyNames": {"enum": [*SIZES]},
    }
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **whole}


def _naming(key: str, names: list[str]) -> Schema:
    return {"required": [key], "properties": {key: {"enum": names}}}


def _restricting(**keys: set[str]) -> Schema:
    spelt = {key: {*names, *(n.replace("_", "-") for n in names)} for key, names in keys.items()}
    allowed = {key: {"enum": [*sorted(names), *SIZES]} for key, names in spelt.items()}
    return {"properties": {key: {"propertyNames": names} for key, names in allowed.items()}}


def _or_by_size(own: Schema) -> Schema:
    own.pop("title", None)
    notes: Schema = {key: own.pop(key) for key in ("description", "default") if key in own}
    return {**notes, "anyOf": [own, {"$ref": "#/$defs/BySize"}]}


if __name__ == "__main__":
    print(json.dumps(schema(), indent=1))
