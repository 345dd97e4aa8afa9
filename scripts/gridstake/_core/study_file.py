"""Reads a study file, and turns whatever is wrong with it into one message with a line number."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from gridstake._core.errors import GridstakeError

_Keys = Sequence[str | int]
_MAX_BYTES = 10_000_000
_PLAINER = {
    "missing": "this key is needed. Add it",
    "model_type": "this should be a section of `key: value` pairs",
    "tuple_type": "this should be a list, such as [a, b]",
}


def read_yaml(path: Path) -> dict[str, Any]:
    """The file's keys and values, not yet checked against the models."""
    try:
        if path.stat().st_size > _MAX_BYTES:
            raise GridstakeError(f"{path}: too large to be a study. Name the YAML file, not the data.")
        content = path.read_bytes()
        _refuse_repeats(path, yaml.compose(content), set())
        given = yaml.safe_load(content)
    except OSError as error:
        raise GridstakeError(f"{path}: {error.strerror}. Check the path.") from error
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise GridstakeError(
            f"{path}, line {line}: not valid YAML ({error.problem}). Check the indentation and brackets, "
            "and put quotes around text that starts with * or holds a colon."
        ) from error
    except yaml.YAMLError as error:
        raise GridstakeError(f"{path}: not UTF-8 text. Save the study as UTF-8.") from error
    except ValueError as error:
        raise GridstakeError(f"{path}: a date in it does not exist ({error}). Correct it.") from error
    if not isinstance(given, dict):
        raise GridstakeError(f"{path}: holds no `key: value` pairs. `gridstake new DIR` writes a starter.")
    return given


def _refuse_repeats(path: Path, node: yaml.Node | None, visited: set[int]) -> None:
    """YAML lets the last of two equal keys win in silence."""
    if id(node) in visited:
        return
    visited.add(id(node))
    if isinstance(node, yaml.SequenceNode):
        for item in node.value:
            _refuse_repeats(path, item, visited)
    elif isinstance(node, yaml.MappingNode):
        seen = set()
        for key, value in node.value:
            if str(key.value) in seen:
                raise GridstakeError(
                    f"{path}, line {key.start_mark.line + 1}: '{key.value}' is given twice. Remove one."
                )
            seen.add(str(key.value))
            _refuse_repeats(path, value, visited)


def explain(refusal: ValidationError) -> tuple[_Keys, str]:
    """The keys that lead to the first thing wrong, and what is wrong with it."""
    error = refusal.errors()[0]
    # Names in angle brackets are the tags of unions, which the user never wrote.
    keys = [key for key in error["loc"] if not str(key).startswith("<")]
    if error["type"] == "key":
        return [*keys, error["ctx"]["key"]], error["msg"]
    if error["type"] == "value_error":
        return keys, str(error["ctx"]["error"])
    problem = _PLAINER.get(error["type"]) or error["msg"].replace("Input should", "this should")
    found = "" if error["type"] == "missing" else f"; found {error['input']!r:.60}"
    return keys, f"{problem}{found}."


def place(path: Path, keys: _Keys) -> str:
    """`study.yaml, line 7, line.scenarios[1].fee`, with the line of the deepest key that is written."""
    node, line = yaml.compose(path.read_bytes()), None
    for key in keys:
        if isinstance(node, yaml.MappingNode):
            marker, node = next(((k, v) for k, v in node.value if k.value == key), (None, None))
        elif isinstance(node, yaml.SequenceNode) and isinstance(key, int) and key < len(node.value):
            marker = node = node.value[key]
        else:
            break
        line = marker.start_mark.line + 1 if marker else line
    name = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in keys).lstrip(".")
    return ", ".join(filter(None, [str(path), line and f"line {line}", name]))
