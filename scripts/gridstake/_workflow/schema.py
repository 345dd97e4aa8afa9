"""The study as a JSON Schema, with which an editor completes keys and marks mistakes."""

import json
from typing import Any

from gridstake._workflow.study import Study


def study_schema() -> str:
    schema = _as_written(Study.model_json_schema())
    schema["required"].remove("name")
    for key in ("turbine", "sampling"):
        heading = schema["properties"][key]
        heading["anyOf"] = [{"$ref": heading.pop("$ref")}, {"type": "null"}]
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "A gridstake study"}
    return json.dumps(schema | head, indent=1, ensure_ascii=False) + "\n"


def _as_written(part: Any, *, names: bool = False) -> Any:
    """Loosen the schema to match the loader: numbers are allowed for text, and `oneOf` becomes `anyOf`."""
    if isinstance(part, list):
        return [_as_written(item) for item in part]
    if not isinstance(part, dict):
        return part
    if names:
        return {name: _as_written(value) for name, value in part.items()}
    found = {
        "anyOf" if key == "oneOf" else key: value
        if key == "default"
        else _as_written(value, names=key in ("properties", "$defs"))
        for key, value in part.items()
        if key not in ("title", "format", "discriminator") and not (key == "default" and isinstance(value, dict | None))
    }
    return found | {"type": ["string", "number"]} if found.get("type") == "string" and "enum" not in found else found
