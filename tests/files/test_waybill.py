import zipfile
from pathlib import Path

import pytest

import tendopt
from tendopt import InputError, TendoptWarning
from tendopt.files import waybill_records
from tests.files.waybills import record


def saved(path, *records, end="\r\n"):
    Path(path).write_bytes((end.join(records) + end).encode())
    return Path(path)


def flows(tmp_path, *records, **options):
    return tendopt.read_waybills(saved(tmp_path / "w.txt", *records), **options).flows


def test_the_hundred_real_records(data, cli):
    """The totals came with the records, and were not worked out by this reader."""
    file = data / "waybill/puws2024_first100.txt"
    found = tendopt.read_waybills(file)
    assert found.account[["records", "tons"]].sum().tolist() == [100, 33_435]
    assert found.account.set_index("fate").records["left out: no tons"] == 21
    assert found.flows.tons @ found.flows.miles == pytest.approx(25_947_400, rel=1e-12)
    assert cli("waybill", file, "-o", "flows.csv").status == cli("size", "flows.csv").status == 0


def test_sums_and_weighted_miles(tmp_path):
    row = flows(
        tmp_path,
        record(tons=100, miles=100),
        record(tons=300, miles=500),
        record(tons=0),
        record(miles=0),
    ).iloc[0]
    assert row[["tons", "miles", "cars", "waybills"]].tolist() == [400, 400, 10, 2]


@pytest.mark.parametrize(
    ("stcc", "group"),
    [
        (11212, "Coal"),
        (1137, "Agricultural & Foods"),
        (29111, "Chemical & Petroleum"),
        (29913, "Metals & Ores"),
        (37422, "Others"),
        (37111, "Motor Vehicles"),
        (46111, "Others"),
    ],
)
def test_the_longest_prefix_wins(tmp_path, stcc, group):
    assert flows(tmp_path, record(stcc=stcc)).commodity.item() == group


def test_intermodal_is_told_by_its_service_code_and_has_no_cars(tmp_path):
    found = flows(tmp_path, record(stcc=11212, service="25 "))
    assert found.commodity.item() == "Intermodal"
    assert found.cars.isna().item()


def test_regions_and_withheld_areas(tmp_path):
    assert flows(
        tmp_path, *(record(origin=t + 1, territory=t) for t in range(6))
    ).region.tolist() == ["Western", "Eastern", "Eastern", *["Western"] * 3]
    found = flows(
        tmp_path,
        *(
            record(origin=0, territory=t, miles=m)
            for t, m in [(1, 600), (1, 1000), (1, 1010), (5, 600)]
        ),
    )
    assert found.waybills.tolist() == [2, 1, 1]
    assert found.market.is_unique


def test_years_are_never_added_up(tmp_path):
    two = record(year=23, tons=100), record(year=24, tons=300)
    with pytest.raises(InputError, match=r"2023 \(1 records\), 2024"):
        flows(tmp_path, *two)
    assert flows(tmp_path, *two, year=2023).tons.item() == 100
    assert flows(tmp_path, *two, average=True).tons.item() == 200


@pytest.mark.parametrize("end", ["\n", "\r", "\r\n"])
def test_zipped_and_several_files_across_blocks(tmp_path, monkeypatch, end):
    monkeypatch.setattr(waybill_records, "BLOCK", 1000)
    plain = saved(tmp_path / "a.txt", *[record(tons=7)] * 300, end=end)
    with zipfile.ZipFile(tmp_path / "b.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("b.txt", record(tons=1))
    assert tendopt.read_waybills([plain, tmp_path / "b.zip"]).flows.tons.item() == 2101
    with pytest.raises(InputError, match="same records"):
        tendopt.read_waybills([plain, plain])


def test_bad_records_are_reported_by_line(cli, monkeypatch):
    monkeypatch.setattr(waybill_records, "BLOCK", 1000)
    good = record()
    saved("w.txt", *[good] * 7, good[:-1], good + "0", good[:225] + "x" + good[226:])
    ran = cli("waybill", "w.txt", "-o", "flows.csv")
    assert ran.status == 2
    assert all(
        part in ran.err
        for part in ("line 8: it has 246", "line 9: it has 248", "line 10: expanded_tons")
    )
    with pytest.warns(TendoptWarning, match="3 record"):
        assert tendopt.read_waybills("w.txt", skip_bad=True).account.records.sum() == 10


def test_spaces_after_a_record_are_passed_over(tmp_path):
    (tmp_path / "w.txt").write_bytes(f"{record(tons=500)} \r\n{record(tons=70)}   \r\n".encode())
    assert tendopt.read_waybills(tmp_path / "w.txt").flows.tons.sum() == 570
