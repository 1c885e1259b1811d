import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import tendopt
from tests.oracle import market, random_markets

HEADER = "market,commodity,tons,miles,railroad\n"


@pytest.mark.parametrize(
    ("row", "column", "remedy"),
    [
        ("b,Coal,-5,100,UP", "tons", "0 or more"),
        ("b,Coal,inf,100,UP", "tons", "finite"),
        ("b,Coal,n/a,100,UP", "tons", '"n/a" is not a number'),
        ("b,Coal,5,,UP", "miles", "fill in"),
        ("b,Coal,5,0,UP", "miles", "above zero"),
        ("a,Coal,5,100,UP", "market", "also the name in row 2"),
        (",Coal,5,100,UP", "market", "give the market a name"),
        ("b,Cole,5,100,UP", "commodity", "Coal"),
        ("b,Coal,5,100,BNFS", "railroad", 'did you mean "BNSF"'),
    ],
)
def test_a_bad_cell_is_named(cli, row, column, remedy):
    Path("f.csv").write_text(f"{HEADER}a,Coal,5,100,UP\n{row}\n")
    ran = cli("size", "f.csv", "-o", "out.csv")
    assert ran.status == 2
    assert ran.err.startswith(f'f.csv, row 3, column "{column}"')
    assert remedy in ran.err
    assert not Path("out.csv").exists()


def test_faults_come_together_and_stop_at_twenty(cli):
    frame = random_markets(0, 50)
    frame.loc[0, "train_cars"] = 1
    frame.loc[1:, "miles"] = -1
    frame.to_csv("f.csv", index=False)
    lines = cli("size", "f.csv").err.splitlines()
    assert "no room for a tender" in lines[0]
    assert 'row 21, column "miles"' in lines[19]
    assert lines[20:] == ["There are more; these are the first 20."]


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        (HEADER, [], "no rows"),
        ("", [], "f.csv"),
        ("commodity,miles\nCoal,3\n", [], 'column "tons" is missing'),
        (HEADER, ["--set", "charger=1"], 'did you mean "charger_mw"'),
        (HEADER, ["--set", "charger_mw"], "NAME=VALUE"),
        (HEADER, ["-o", "f.csv"], "is an input"),
        (HEADER, ["-o", "out.doc"], "end the name in"),
        (HEADER, ["--example"], "just one of"),
        (HEADER + "a,Coal,5,100,UP\n", ["--tenders", "99"], "give 1 to 20"),
    ],
)
def test_other_bad_input(cli, text, arguments, message):
    Path("f.csv").write_text(text)
    ran = cli("size", "f.csv", *arguments)
    assert ran.status == 2
    assert message in ran.err


def test_a_result_reads_back_and_follows_new_parameters(cli):
    Path("f.csv").write_text("note,commodity,tons,miles,region\n007,Intermodal,9e4,2000,Western\n")
    cli("size", "f.csv", "-o", "first.csv")
    cli("size", "first.csv", "--set", "charger_mw=0.4", "-o", "again.csv")
    cli("size", "f.csv", "--set", "charger_mw=0.4", "-o", "direct.csv")
    assert pd.read_csv("again.csv").equals(pd.read_csv("direct.csv"))
    assert pd.read_csv("again.csv").tenders[0] > pd.read_csv("first.csv").tenders[0]
    assert pd.read_csv("again.csv", dtype=str).note[0] == "007"


def test_a_frame_keeps_its_rows_and_is_left_alone():
    frame = random_markets(0, 3).set_axis([7, 7, 2]).assign(market=[30, 10, 20], best=[1, 2, 3])
    before = frame.copy()
    pd.testing.assert_frame_equal(tendopt.size(frame)[list(frame)], before)
    pd.testing.assert_frame_equal(frame, before)


def test_a_large_input_prints_as_a_summary(cli):
    Path("f.csv").write_text(HEADER + "".join(f"m{i},Coal,5,100,UP\n" for i in range(50)))
    out = cli("size", "f.csv").out
    assert "Coal 50" in " ".join(out.split())
    assert "m7" not in out


def test_parameters_from_a_file_and_set_combine(cli):
    Path("p.toml").write_text("format = 1\n[parameters]\nbattery_mwh = 10\ncharger_mw = 1\n")
    out = cli("parameters", "--parameters", "p.toml", "--set", "charger_mw=2").out
    assert "stop_hours 4 hours" in " ".join(out.split())


def test_warnings_go_to_standard_error(cli):
    market().to_csv("f.csv", index=False)
    ran = cli("size", "f.csv", "--set", "stop_hours=1")
    assert ran.status == 0
    assert "Warning: setting stop_hours changes nothing" in ran.err


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [(["--help"], {"pandas", "numpy"}), (["size", "--example"], set())],
)
def test_heavy_imports_wait(arguments, unwanted):
    command = [sys.executable, "-X", "importtime", "-m", "tendopt", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "typer" in imported
    assert not imported & (unwanted | {"cvxpy", "pyomo", "highspy"})
