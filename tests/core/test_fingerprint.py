import pytest

from gridstake._core import fingerprint as module

FILES = {
    "step.py": "import gridstake.a\nfrom gridstake.pack import (\n b,\n)\ndef late():\n    from gridstake.c import x\n",
    "a.py": '"""Words."""\nkey = Field(1, description="Words")  # Words\nColumn("x", "number", "MW", "Words")\n',
    "pack/__init__.py": "value = 1\n",
    "pack/b.py": 'value = 1\nQUERY = SQL / "q.sql"\n',
    "pack/sql/q.sql": "-- Words\nSELECT 1, '--a';\n",
    "c.py": "x = 1\n",
    "unused.py": "value = 1\n",
}


@pytest.mark.parametrize(
    ("name", "old", "new", "counts"),
    [
        ("a.py", "Words", "Other words", False),
        ("pack/sql/q.sql", "Words", "Other words", False),
        ("pack/b.py", "value = 1", "value=(\n1)", False),
        ("unused.py", "1", "2", False),
        ("pack/__init__.py", "1", "2", False),
        ("a.py", "Field(1", "Field(2", True),
        ("a.py", '"number"', '"text"', True),
        ("pack/b.py", "1", "1.0", True),
        ("pack/sql/q.sql", "--a", "--b", True),
        ("c.py", "1", "2", True),
    ],
)
def test_only_what_a_step_does_counts(tmp_path, monkeypatch, name, old, new, counts):
    monkeypatch.setattr(module, "PACKAGE", tmp_path)
    for file, text in FILES.items():
        (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / file).write_text(text)
    before = module.fingerprint(tmp_path / "step.py")
    (tmp_path / name).write_text(FILES[name].replace(old, new))
    assert (module.fingerprint(tmp_path / "step.py") != before) == counts
