import pytest

from gridstake._core import fingerprint as module

STAGE = (
    "from gridstake.a import key\nfrom gridstake.pack import (\n b,\n)\ndef late():\n    from gridstake.c import x\n"
)
FILES = {
    "a.py": "from gridstake.deep import y\nkey = 1\n",
    "deep.py": "y = 1\n",
    "pack/__init__.py": "value = 1\n",
    "pack/b.py": 'value = 1\nSQL = Path(__file__).with_name("sql")\n',
    "pack/sql/q.sql": "SELECT 1;\n",
    "c.py": "x = 1\n",
    "unused.py": "value = 1\n",
}


@pytest.mark.parametrize("name", FILES)
def test_only_the_files_that_some_code_uses_count(tmp_path, monkeypatch, name):
    def fingerprint(folder, files):
        for file, text in files.items():
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            (folder / file).write_text(text)
        monkeypatch.setattr(module, "PACKAGE", folder)
        return module.fingerprint(STAGE)

    edited = FILES | {name: FILES[name].replace("1", "2")}
    changed = fingerprint(tmp_path / "before", FILES) != fingerprint(tmp_path / "after", edited)
    assert changed == (name not in ("unused.py", "pack/__init__.py"))
