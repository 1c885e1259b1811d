import hashlib

import pytest

import tendopt


def scenario(*names):
    return tendopt.Scenario({"synthetic": 2}, variants={name: {} for name in names})


@pytest.mark.parametrize(
    ("name", "folder"),
    [("slow (400 kW)", "slow_400_kW"), ("../up", "up"), ("NUL", "NUL_"), ("東", "case")],
)
def test_a_folder_has_a_plain_name(name, folder):
    assert scenario(name).run(tables=False).cases["folder"].tolist() == ["base", folder]


def test_only_names_that_would_collide_have_a_hash():
    folders = scenario("a b", "A/B", "c d").run(tables=False).cases["folder"]
    assert folders.str.contains("~").tolist() == [False, True, True, False]
    assert folders.str.lower().is_unique


def test_a_case_under_its_earlier_name_is_resumed_there(tmp_path):
    scenario("a b").run(tmp_path, tables=False)
    earlier = tmp_path / f"a_b~{hashlib.sha256(b'a b').hexdigest()[:8]}"
    written = ((tmp_path / "a_b").rename(earlier) / "summary.json").stat().st_mtime_ns
    scenario("a b").run(tmp_path, tables=False)
    assert (earlier / "summary.json").stat().st_mtime_ns == written
    assert not (tmp_path / "a_b").exists()
    assert tendopt.Study.load(tmp_path).summary("a b")["status"] == "optimal"
