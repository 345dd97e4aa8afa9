"""What a solved study says in words."""

import json

from gridstake._report.stages import FINDINGS


def folder_of(results):
    (folder,) = results._folders.values()
    return folder


def words(results, game):
    """The game's `decision`, `premise` and `left_out`, and each finding by its question."""
    found = json.loads((folder_of(results) / FINDINGS).read_bytes())[game]
    return found | dict(found["findings"])
