"""Settings that are nested too deeply, and paths and pasted signs in TOML."""

import pytest

import tendopt
from tendopt import InputError
from tendopt.checking.settings import flat, merged, nested, plain
from tendopt.files.toml import read_toml

KEY = ".".join(["a"] * 100_000)
DEEP = {
    "arrays": "x = " + "[" * 5000 + "]" * 5000,
    "open arrays": "x = " + "[" * 5000,
    "inline tables": "x = " + "{a = " * 5000 + "1" + "}" * 5000,
    "key": f"{KEY} = 1",
    "quoted key": " . ".join(['"a"'] * 100_000) + " = 1",
    "header": f"[{KEY}]",
    "header and key": f"[{KEY[:39]}]\n{KEY[:39]} = 1",
    "swept key": f'[markets]\nfile = "f.csv"\n[sweep]\n"{KEY}" = [1]',
}


@pytest.mark.parametrize("name", DEEP)
def test_a_deep_scenario_file(tmp_path, name):
    (tmp_path / "s.toml").write_text(f"format = 1\n{DEEP[name]}\n")
    with pytest.raises(InputError, match="more than 32 levels"):
        tendopt.Scenario.load(tmp_path / "s.toml")


def test_text_comments_and_long_lists_are_not_deep(tmp_path):
    signs = "[{" * 40 + ".a" * 40
    lines = [f"# it's {signs}", f'a = "\\"{signs}"', f"b = '''\n'{signs}'''", f"c = {[[0.5]] * 99}"]
    (tmp_path / "s.toml").write_text("\n".join(["format = 1", *lines]))
    expected = {"format": 1, "a": f'"{signs}', "b": f"'{signs}", "c": [[0.5]] * 99}
    assert read_toml(tmp_path / "s.toml") == expected


@pytest.mark.parametrize("walk", [plain, nested, flat, lambda tree: merged(tree, tree)])
def test_settings_that_contain_themselves(walk):
    tree = {}
    tree.update(a=tree, b=[tree, tree])
    with pytest.raises(InputError, match="more than 32 levels"):
        walk(tree)


def test_the_stated_depth_is_the_limit():
    assert flat(nested({KEY[:63]: 1})) == {KEY[:63]: 1}  # 32 parts
    with pytest.raises(InputError, match="more than 32 levels"):
        tendopt.size(tendopt.example(), {KEY[:65]: 1})


@pytest.mark.parametrize("extension", ["xls", "ods"])
def test_a_windows_path_to_a_workbook(tmp_path, extension):
    (tmp_path / "s.toml").write_text(f'format = 1\nfile = "data\\new.{extension}"')
    assert read_toml(tmp_path / "s.toml")["file"] == f"data\\new.{extension}"


def test_a_pasted_sign_is_named(tmp_path):
    (tmp_path / "s.toml").write_text("format = 1\ntitle =\u00a0'a'", encoding="utf-8")
    with pytest.raises(InputError, match=r"line 2.*no-break space"):
        read_toml(tmp_path / "s.toml")
