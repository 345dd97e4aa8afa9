"""A study with more sites and generators than a chart has room for."""

import json

from tests.report.browsing import reported
from tests.workflow.studies import small_study

COUNT = 14


def test_a_chart_that_leaves_some_out_says_how_many_there_are(tmp_path):
    small, names = small_study(tmp_path), [f"Farm {chr(ord('A') + number)}" for number in range(COUNT)]
    study = {
        "sites": {name: {"wind": small["wind"]["leader"]} for name in names},
        "sampling": {"samplers": ["historic"]},
        "risk": {},
        "access": {
            "rules": ["lifo"],
            "limit_mw": 60,
            "generators": [{"name": name, "site": name, "capacity_mw": 10} for name in names],
        },
    }
    partial = {}
    for path in reported(study, tmp_path).parent.glob(".work/chapters/*.json"):
        for block in json.loads(path.read_bytes())["blocks"]:
            if 0 < sum(name in json.dumps(block.get("spec")) for name in names) < COUNT:
                partial[f"{path.stem}/{block['name']}"] = block["caption"]
    assert len(partial) >= 5
    assert {name: caption for name, caption in partial.items() if f" {COUNT} " not in caption} == {}
