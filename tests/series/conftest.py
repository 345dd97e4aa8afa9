import json
from datetime import datetime

import pytest

from gridstake._cli.inspect import inspect
from tests.series.samples import save


@pytest.fixture
def look(tmp_path):
    """What `gridstake inspect` finds in some text, with the hours under `times` and `values`."""

    def found(content, role="wind", name="data.csv", **keys):
        files, out = [save(tmp_path / "in", content, name)] if content else [str(tmp_path / "in")], tmp_path / "out.csv"
        facts = json.loads(inspect(files, role, [f"{k}={v}" for k, v in keys.items()], out, as_json=True))
        times, values = zip(*(line.split(",") for line in out.read_text().splitlines()[1:]), strict=True)
        times = [float(t) if role == "curve" else datetime.fromisoformat(t[:-1]) for t in times]
        return facts | {"times": times, "values": list(map(float, values)), "said": " ".join(facts["warnings"])}

    return found
