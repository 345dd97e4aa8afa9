"""Reads a study file, and turns whatever is wrong with it into one message with a line number."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

import yaml
from pydantic import ValidationError

from gridstake._core.errors import GridstakeError
from gridstake._core.sections import Fractional, Whole

_Keys = Sequence[str | int]
MAX_NESTING = 20
_MAX_BYTES = 10_000_000
_MAX_VALUES = 1_000_000
_QUICK_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
"""Twenty times as fast where PyYAML has libyaml, but its messages are less clear."""
_NUMBER = re.compile(
    r"[-+]?((\d[\d_]*\.?[\d_]*|\.\d[\d_]*)([eE][-+]?\d+)?|0x[\da-fA-F]+|\.(inf|Inf|INF|nan|NaN|NAN))$", re.ASCII
)
_PLAINER = {
    "missing": "this key is needed. Add it",
    "model_type": "this should be a section of `key: value` pairs",
    "float_parsing": "this should be a number",
    "int_parsing": "this should be a whole number",
    "dict_type": "this should be a section of `name: value` pairs",
    "tuple_type": "this should be a list, such as [a, b]",
}


class _Loader(yaml.SafeLoader):
    """YAML without the guesses of version 1.1. A plain value is null, a decimal number, or else text.

    A number remembers how it was typed, for a key that wants text. Words such as `yes` and dates stay text, and a key
    that wants a flag or a time reads them as that.
    """

    yaml_implicit_resolvers: ClassVar = {  # type: ignore[misc]
        first: [(tag, pattern) for tag, pattern in resolvers if tag.endswith((":null", ":merge"))]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        self.flatten_mapping(node)
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                key.tag = self.DEFAULT_SCALAR_TAG
        return super().construct_mapping(node, deep)


def _number(_: yaml.SafeLoader, node: yaml.ScalarNode) -> Whole | Fractional:
    digits = node.value.replace("_", "").lower()
    number: Whole | Fractional
    if whole := re.fullmatch(r"[-+]?(\d+|(0x[\da-f]+))", digits):
        number = Whole(digits, 16 if whole[2] else 10)
    else:
        number = Fractional(re.sub(r"\.(inf|nan)", r"\1", digits))
    number.text = node.value
    return number


_Loader.add_implicit_resolver("!number", _NUMBER, list("-+.0123456789"))
_Loader.add_constructor("!number", _number)


def read_yaml(path: Path) -> dict[str, Any]:
    """The file's keys and values, not yet checked against the models."""
    try:
        if path.stat().st_size > _MAX_BYTES:
            raise GridstakeError(f"{path}: too large to be a study. Name the YAML file, not the data.")
        given = parse_yaml(path.read_bytes(), str(path))
    except OSError as error:
        raise GridstakeError(f"{path}: {error.strerror}. Check the path.") from error
    if not isinstance(given, dict):
        raise GridstakeError(f"{path}: holds no `key: value` pairs. `gridstake new DIR` writes a starter.")
    return given


def parse_yaml(content: bytes | str, name: str) -> Any:
    """`name` is what messages call the text."""
    try:
        try:
            _refuse_excess(name, yaml.parse(content, _QUICK_LOADER))
        except yaml.YAMLError:
            _refuse_excess(name, yaml.parse(content, yaml.SafeLoader))
        loader = _Loader(content)
        node = loader.get_single_node()
        _check_nodes(name, node)
        return node and loader.construct_document(node)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise GridstakeError(
            f"{name}, line {line}: not valid YAML ({error.problem}). Check the indentation and brackets, "
            "and put quotes around text that starts with * or holds a colon."
        ) from error
    except yaml.YAMLError as error:
        raise GridstakeError(f"{name}: not UTF-8 or UTF-16 text. Save the study as UTF-8.") from error
    except (ValueError, KeyError, AttributeError) as error:
        raise GridstakeError(f"{name}: a value does not fit its !! tag, or is far too long. Correct it.") from error


def overridden(given: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Sections merge key by key. Anything else is replaced."""
    merged = dict(given)
    for key, value in changes.items():
        both = isinstance(value, dict) and isinstance(merged.get(key), dict)
        merged[key] = overridden(merged[key], value) if both else value
    return merged


def assignments(entries: Iterable[str], option: str) -> dict[str, Any]:
    """The `KEY=VALUE` entries of a command-line `option`, with each value read as it would be in a study."""
    found: dict[str, Any] = {}
    for entry in entries:
        key, equals, value = entry.partition("=")
        if not equals:
            raise GridstakeError(f"{option} {entry}: write it as KEY=VALUE.")
        structured = value.lstrip().startswith(("{", "[", "'", '"')) or re.fullmatch(r"[-+.\w~]*", value)
        found = overridden(found, {key.strip(): parse_yaml(value, f"{option} {key}") if structured else value})
    return found


def _too_deep(name: str, mark: Any) -> GridstakeError:
    return GridstakeError(
        f"{name}, line {mark.line + 1}: lists and sections are nested more than {MAX_NESTING} deep, which no study "
        "needs. Check the brackets."
    )


def _too_many(name: str, mark: Any) -> GridstakeError:
    return GridstakeError(
        f"{name}, line {mark.line + 1}: the study holds more than {_MAX_VALUES:,} values. Write a long list as "
        "{min: ..., max: ..., step: ...}, and put data in files of their own."
    )


def _refuse_excess(name: str, events: Iterable[yaml.Event]) -> None:
    """Before any tree is built, as building one recurses and is slow."""
    events_a_value, values = [1], 0.0
    for event in events:
        if isinstance(event, yaml.NodeEvent) and (values := values + 1 / events_a_value[-1]) > _MAX_VALUES + 1:
            raise _too_many(name, event.start_mark)
        if isinstance(event, yaml.CollectionStartEvent):
            events_a_value.append(2 if isinstance(event, yaml.MappingStartEvent) else 1)
        elif isinstance(event, yaml.CollectionEndEvent):
            events_a_value.pop()
        if len(events_a_value) > MAX_NESTING + 1:
            raise _too_deep(name, event.start_mark)


def _check_nodes(name: str, root: yaml.Node | None) -> None:
    """Refuse a key given twice, of which YAML would keep the last in silence; and aliases that multiply or loop."""
    pending, count = [(root, 0)], 0
    while pending:
        node, depth = pending.pop()
        if not isinstance(node, yaml.CollectionNode):
            continue
        if depth > MAX_NESTING:
            raise _too_deep(name, node.start_mark)
        if (count := count + len(node.value)) > _MAX_VALUES:
            raise _too_many(name, node.start_mark)
        if isinstance(node, yaml.SequenceNode):
            pending += [(item, depth + 1) for item in node.value]
            continue
        seen = set()
        for key, value in node.value:
            if str(key.value) in seen:
                raise GridstakeError(
                    f"{name}, line {key.start_mark.line + 1}: '{key.value}' is given twice. Remove one."
                )
            seen.add(str(key.value))
            pending.append((value, depth + 1))


def explain(refusal: ValidationError) -> tuple[_Keys, str]:
    """The keys that lead to the first thing wrong, and what is wrong with it."""
    error = refusal.errors()[0]
    # Names in angle brackets are the tags of unions, which the user never wrote.
    keys = [key for key in error["loc"] if not str(key).startswith("<")]
    if error["type"] == "key":
        key = error["ctx"]["key"]
        return key[1:].split(".") if key.startswith("/finance.") else [*keys, key], error["msg"]
    if error["type"] == "value_error":
        return keys, str(error["ctx"]["error"])
    if error["type"] == "too_long":
        return (
            keys,
            f"this has {len(error['input']):,} entries; the limit is {error['ctx']['max_length']:,}. Give fewer.",
        )
    problem = _PLAINER.get(error["type"]) or error["msg"].replace("Input should", "this should")
    found = "" if error["type"] == "missing" else f"; found {error['input']!r:.60}"
    return keys, f"{problem}{found}."


def place(path: Path | str, keys: _Keys) -> str:
    """`study.yaml, line 7, line.scenarios[1].fee`, with the line of the deepest key that is written.

    A study that is in no file has a name in place of a path.
    """
    node, line = yaml.compose(path.read_bytes()) if isinstance(path, Path) else None, None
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
