"""A rule's `params`. Snakemake reruns a job when one changes, so they hold all that its result depends on."""

import hashlib
import json
import re
from functools import cache
from pathlib import Path
from typing import Any

from gridstake._core.errors import GridstakeError
from gridstake._core.sections import Section
from gridstake._series.sources import Source

_JSON_STRING = re.compile(r'"(?:[^"\\]|\\.)*"')


def settings(section: Section, *, without: Any = ()) -> str:
    """A section as a param, which the step reads back with `model_validate_json`. `without` may be nested."""
    return as_param(section.model_dump(mode="json", exclude=without if isinstance(without, dict) else set(without)))


def as_param(data: object) -> str:
    """JSON with the braces in its strings escaped, as Snakemake would take a user's {text} for a wildcard."""
    return _JSON_STRING.sub(lambda text: text[0].replace("{", r"\u007b").replace("}", r"\u007d"), json.dumps(data))


@cache
def checksum(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise GridstakeError(f"{path}: {error.strerror}. Check that you can open the file.") from error


def contents(*sources: Source) -> list[str]:
    """The checksums of a user's files.

    Rules take these in place of naming the files as inputs. Snakemake would judge an input by its time, which a copy
    can keep or change, and would take braces in its name for wildcards.
    """
    return [checksum(path) for source in sources for path in source.paths()]
