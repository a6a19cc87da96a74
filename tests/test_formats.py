"""One table gives one result in every format, and no doubt about a file passes in silence."""

import datetime
import io
import json
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import scbands as sb
from scbands.cli import command, main
from scbands.common.errors import collected_warnings
from scbands.files.columns import FileOptions
from scbands.files.tables import read_table
from tests.test_tables import as_file, column_of, read

WRITERS = {
    "csv": lambda table: as_file("to_csv", table, index=False),
    "european": lambda table: as_file(
        "to_csv", table, index=False, sep=";", decimal=",", na_rep="NA", encoding="utf-16"
    ),
    "spaces": lambda table: as_file("to_csv", table, index=False, sep=" ", na_rep="NA"),
    "xlsx": lambda table: as_file("to_excel", table, index=False, na_rep="#DIV/0!"),
    "parquet": lambda table: as_file("to_parquet", table),
    "stata": lambda table: as_file("to_stata", table, write_index=False, version=118),
}
every_format = pytest.mark.parametrize("write", WRITERS.values(), ids=list(WRITERS))
KINDS = {
    "day": "number or time",
    "amount": "number",
    "paid": "number or label",
    "region": "any",
    "size": "any",
    "site": "label",
}


def values(column):
    return [None if pd.isna(each) else each for each in column]


def random_table(rng, n_rows):
    """A table as it is meant, whose columns each start with a gap of their own length."""
    table = pd.DataFrame(
        {
            "day": pd.Timestamp("2020") + pd.to_timedelta(rng.integers(0, 900, n_rows), "D"),
            "amount": rng.normal(50, 20, n_rows).round(rng.integers(1, 5)),
            "paid": rng.choice(["Yes", "No"], n_rows),
            "region": rng.choice(["Zürich", "None", "Омск"], n_rows),
            "size": rng.integers(0, 9, n_rows).astype(float),
            "site": pd.array(rng.choice([5, 10, 200], n_rows), "Int32"),
        }
    )
    for name in table:
        is_gap = (table.index < rng.integers(n_rows // 2)) | (rng.random(n_rows) < 0.1)
        table[name] = table[name].mask(is_gap & (table.index < n_rows - 1))
    return table


@every_format
@pytest.mark.parametrize(("seed", "n_rows"), [(0, 30), (1, 60), (2, 700), (3, 2000)])
def test_one_table_reads_alike_in_every_format(write, seed, n_rows):
    rng = np.random.default_rng(seed)
    meant = random_table(rng, n_rows)
    saved = meant.assign(shop=[f"s{row}" for row in range(n_rows)])
    saved["amount"] = saved.amount.fillna(-99.9)
    saved["site"] = saved.site.mask(saved.site.isna() & (saved.index % 2 == 0), -999)
    total = pd.DataFrame({"shop": ["Total"], "size": [saved["size"].sum()]})
    content = write(pd.concat([saved, total], ignore_index=True))
    with pytest.warns(sb.ReliabilityWarning, match="taken for totals"):
        found = read(content, KINDS, missing=["-99.9", "-999"])
    meant["site"] = meant.site.astype("string")
    assert {name: values(found[name]) for name in KINDS} == {
        name: values(meant[name]) for name in KINDS
    }
    assert found.site.cat.categories.tolist() == ["5", "10", "200"]


def doubts_about(content, kinds=None, **options):
    with collected_warnings() as doubts:
        return read(content, kinds, **options), " ".join(doubts)


SHOPS = pd.DataFrame({"shop": list("abcdefgh"), "dose": np.arange(1, 9) + 0.5})
SHOPS["response"] = [3.0, -2, 5, -4, 1, 2, -3, 2]


def with_rows(*added, first=False):
    added = pd.DataFrame(added, columns=SHOPS.columns)
    return pd.concat([added, SHOPS] if first else [SHOPS, added], ignore_index=True)


@every_format
@pytest.mark.parametrize(
    "table",
    [
        with_rows(["Total", 5.0, 4.0]),
        with_rows(["zz", 40.0, 4.0]),
        with_rows(["zz", 40.0, 4.0], first=True),
        with_rows(["Grand total:", 40.0, 4.0], ["Average", 5.0, 0.5]),
        with_rows(["zz", "Total", 4.0]).astype({"dose": str}),
    ],
    ids=["word", "sum", "sum first", "two rows", "word in x"],
)
def test_totals_are_left_out_with_a_notice(write, table):
    found, said = doubts_about(write(table))
    np.testing.assert_array_equal(found, SHOPS[["dose", "response"]])
    assert "taken for totals" in said


def test_a_row_that_only_looks_like_a_total_stays():
    found, said = doubts_about(WRITERS["csv"](with_rows(["Total", 2.0, 1.0])))
    assert len(found) == 9 and "was kept" in said
    assert len(read(WRITERS["csv"](SHOPS.assign(shop="Total")))) == 8
    assert len(column_of(1, *2 ** np.arange(12))) == 13


def short_header(first, last, separator=","):
    lines = [["dose", "response"]]
    lines += [[first(row), row + 0.5, last(row)] for row in range(8)]
    return "\n".join(separator.join(map(str, line)) for line in lines)


@pytest.mark.parametrize("separator", ",\t ")
@pytest.mark.parametrize("name", [lambda row: 3 + 2 * row, lambda row: f"car{row}"])
def test_row_names_are_passed_over_with_a_notice(name, separator):
    found, said = doubts_about(short_header(name, lambda row: row * row, separator))
    assert found.dose[1] == 1.5 and "row name" in said


@pytest.mark.parametrize(("remark", "notice"), [("recheck", "were left out"), ("", "")])
def test_a_remark_beside_the_table_shifts_no_name(remark, notice):
    found, said = doubts_about(short_header(lambda row: row + 1, lambda row: remark * (row == 3)))
    assert found.response[1] == 1.5 and notice in said and bool(said) == bool(notice)


@pytest.mark.parametrize(
    ("first", "last"),
    [(lambda row: f"P{row}", lambda row: "seen"), (lambda row: row % 3, str), (float, str)],
)
def test_a_short_header_that_could_go_either_way_is_refused(first, last):
    with pytest.raises(sb.InputError, match="name every column"):
        read(short_header(first, last))


def test_a_guessed_encoding_is_named_and_merges_no_labels():
    content = "g,dose\n西,1\n松,2\n中,3\n".encode("cp932")
    found, said = doubts_about(content, {"g": "label"})
    assert found.g.nunique() == 3 and "--encoding" in said
    assert read(content, {"g": "label"}, encoding="cp932").g.tolist() == list("西松中")
    assert read(content, {"dose": "number"}).dose.tolist() == [1, 2, 3]


@every_format
def test_na_is_a_label_only_among_codes(write):
    table = pd.DataFrame({"k": range(3), "code": ["EU", "NA", "APAC"], "word": ["a", "NA", "b"]})
    found, said = doubts_about(write(table), {"code": "label", "word": "label"})
    assert found.count().tolist() == [3, 2] and "--missing NA" in said
    assert read(write(table), {"code": "label"}, missing=["NA"]).code.count() == 2


@every_format
def test_a_code_matches_at_the_precision_and_type_that_was_stored(write):
    table = pd.DataFrame({"dose": pd.to_datetime(["1900-01-01", "2020-03-04"])})
    table["response"] = np.float32([1.5, -99.5 if write is WRITERS["xlsx"] else -99.9])
    found = read(write(table), missing=["-99.9", "-99.5", "1900-01-01"])
    assert found.isna().values.tolist() == [[True, False], [False, True]]


def test_a_numeric_code_may_stand_among_words():
    found = read("y\nYes\n-999.0\nNo", {"y": "number or label"}, missing=["-999"])
    assert values(found.y) == ["Yes", None, "No"]


def test_a_column_of_lists_is_refused():
    with pytest.raises(sb.InputError, match="lists or records"):
        read(as_file("to_parquet", pd.DataFrame({"dose": [[1], [2]], "response": 1})))


def test_times_of_day_are_durations_since_midnight():
    def hours(*fields):
        return (column_of(*fields).dt.total_seconds() / 3600).tolist()

    assert hours("12:30:00 AM", "1:30 pm", "12:00 P.M.") == [0.5, 13.5, 12]
    with pytest.warns(sb.ReliabilityWarning, match="hours and minutes"):
        assert hours("08:15", "17:30") == [8.25, 17.5]
    with pytest.raises(sb.InputError, match=r"Line 2.*minutes and seconds"):
        hours("59:30", "1:02:10")
    with pytest.raises(sb.InputError, match="Line 4 has 'noon'"):
        hours("8:00:00", "9:00:00", "noon")
    typed = pd.DataFrame({"dose": [datetime.time(8, 15)], "response": 1})
    assert read(as_file("to_parquet", typed)).dose[0] == pd.Timedelta(hours=8.25)


def test_statas_labels_make_a_category_only_if_every_code_has_one():
    table = pd.DataFrame({"age": [30, 89, 40, 50], "job": [3, 1, 2, np.nan], "y": [1, 2, 9, 1]})
    labels = {"age": {89: "89+"}, "job": {1: "z", 2: "other", 3: "other"}, "y": {9: "refused"}}
    content = as_file("to_stata", table, value_labels=labels)
    kinds = {"age": "any", "job": "any", "y": "number"}
    found, said = doubts_about(content, kinds, missing=["Refused"])
    assert found.age.tolist() == [30, 89, 40, 50] and "89 is labelled '89+'" in said
    assert found.job.cat.categories.tolist() == ["z", "other (2)", "other (3)"]
    assert values(found.job)[::3] == ["other (3)", None] and values(found.y) == [1, 2, None, 1]
    assert read(content, {"age": "label"}).age.tolist() == ["30", "89+", "40", "50"]


def workbook(*lines, merged=(), elsewhere=None):
    book = openpyxl.Workbook()
    for line in lines:
        book.active.append(line)
    for cells in merged:
        book.active.merge_cells(cells)
    book.create_sheet("summary", 0)["B3"] = elsewhere
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def test_a_workbooks_numbers_are_spelt_as_they_are_shown():
    content = workbook(["g", 2.5], [0.5, 1.125], ["control", "2,5"], [2, 3])
    found = read(content, {"g": "label", "2.5": "number"})
    assert found.values.tolist() == [["0.5", 1.125], ["control", 2.5], ["2", 3]]


def test_a_row_of_errors_is_counted_and_another_sheets_formula_ignored():
    lines = ["dose", "response"], [1, 2], [3, None], ["#N/A", "#REF!"], [5, 6]
    assert read(workbook(*lines, elsewhere="=1+1")).isna().sum().tolist() == [1, 2]


def test_merged_cells_hold_for_all_their_rows():
    lines = [[None, "g", "dose"], [None, "a", 1], [None, None, None], [None, None, 2]]
    content = workbook(*lines, [None, None, 3], merged=["B2:B4", "C2:C3"])
    found, said = doubts_about(content, {"g": "label", "dose": "number"})
    assert values(found.g) == ["a", "a", "a", None] and found.dose.tolist() == [1, 1, 2, 3]
    assert "'dose' has merged cells" in said and "'g'" not in said


def folder_of(path, *tables):
    for number, table in enumerate(tables):
        table.to_parquet(path / f"{number}.parquet")
    return read_table(path, {"step": "number", "y": "number"}, FileOptions())


@pytest.mark.parametrize("first", [{"y": [1, 2]}, {"y": [None, None]}, {"y": ["1", "2"]}, {}])
def test_each_parquet_file_has_its_own_types_and_index(first, tmp_path):
    steps = pd.RangeIndex(2, name="step")
    tables = pd.DataFrame({"z": 0, **first}, steps), pd.DataFrame({"y": [0.5, 1.5]}, steps)
    found = folder_of(tmp_path, *tables)
    np.testing.assert_array_equal(
        found.y, np.r_[np.array(first.get("y", [None] * 2), float), 0.5, 1.5]
    )
    assert found.step.tolist() == [0, 1, 0, 1]


def test_an_index_that_does_not_fit_its_file_is_refused():
    table = pa.table(pd.DataFrame({"response": range(4)}, pd.RangeIndex(4, name="dose")))
    pq.write_table(table[2:], buffer := io.BytesIO())
    with pytest.raises(sb.InputError, match="index 'dose'"):
        read(buffer.getvalue())


def test_parquet_keeps_long_identifiers_and_the_order_of_a_category():
    level = pd.Categorical(["high", "low", None], ["low", "high"], ordered=True)
    table = pd.DataFrame({"id": pd.array([10**17, 10**17 + 1, None]), "level": level})
    found = read(as_file("to_parquet", table), {"id": "label", "level": "number or label"})
    assert found.id.nunique() == 2 and found.level.cat.categories.tolist() == ["low", "high"]


def stata(table, forms, **options):
    """Write a table as Stata does after `format` has given its first columns these forms."""

    class Writer(pd.io.stata.StataWriterUTF8):
        def _set_formats_and_types(self, dtypes):
            super()._set_formats_and_types(dtypes)
            self.fmtlist[: len(forms)] = forms

    Writer(buffer := io.BytesIO(), table, write_index=False, **options).write_file()
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("form", "count", "meant"),
    [
        ("%td", 21_978, pd.Timestamp("2020-03-04")),
        ("%-tdCCYY-NN-DD", -1, pd.Timestamp("1959-12-31")),
        ("%d", 21_978, pd.Timestamp("2020-03-04")),
        ("%-tc", 86_400_000 + 90_000, pd.Timestamp("1960-01-02 00:01:30")),
        ("%tw", 52 * 60 + 2, pd.Timestamp("2020-01-15")),
        ("%tm", 12 * 60 + 2, pd.Timestamp("2020-03-01")),
        ("%-tq", -1, pd.Timestamp("1959-10-01")),
        ("%th", 121, pd.Timestamp("2020-07-01")),
        ("%ty", 2020, 2020),
    ],
)
def test_statas_dates_are_converted_after_their_missing_codes(form, count, meant):
    table = pd.DataFrame({"dose": [count, -9, np.nan], "response": 1})
    content = stata(table, [form], value_labels={"dose": {-9: "refused"}})
    for code in "refused", "-9":
        assert values(read(content, missing=[code]).dose) == [meant, None, None]
    assert "-9 is labelled 'refused'" in doubts_about(content)[1]


def test_sparks_times_do_not_wrap_and_a_far_date_may_be_missing():
    days = [datetime.datetime(1650, 1, 1), datetime.datetime(9999, 12, 31)]
    table = pa.table({"dose": pa.array(days, pa.timestamp("us")), "response": [1, 2]})
    pq.write_table(
        table, buffer := io.BytesIO(), use_deprecated_int96_timestamps=True, store_schema=False
    )
    assert values(read(buffer.getvalue(), missing=["9999-12-31"]).dose) == [days[0], None]
    recent = pd.DataFrame({"dose": pd.date_range("2020", periods=2, unit="ns"), "response": 1})
    assert read(recent.to_parquet(), missing=["9999-12-31"]).dose.count() == 2


def test_the_folders_of_a_partition_keep_their_spelling(tmp_path):
    states = ["01", "1", "a/b", None]
    table = pd.DataFrame({"state": states, "year": [2020, 2021, 2022, 2023], "y": range(4)})
    table.to_parquet(tmp_path, partition_cols=["year", "state"])
    found = read_table(tmp_path, {"state": "label", "year": "any", "y": "number"}, FileOptions())
    assert values(found.state) == states and (found.year - found.y == 2020).all()


def ods(*rows):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    lines = "".join(
        f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in rows
    )
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="a">{lines}</table:table>')
    return buffer.getvalue()


def test_an_ods_file_is_read_though_its_merged_cells_cannot_be_listed():
    assert read(ods(["dose", "response"], [1.5, 2])).values.tolist() == [[1.5, 2]]


def test_running_out_of_memory_is_one_line(monkeypatch, capsys):
    monkeypatch.setattr(command, "read_table", lambda *_: np.empty(2**58))
    assert main(["mean", "motorcycle", "--x", "times", "--y", "accel"]) == 2
    said = capsys.readouterr().err
    assert said.count("\n") == 1 and "too large for the memory" in said


def test_a_column_may_have_two_roles_and_a_reference_any_spelling(tmp_path, capsys):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"year": np.arange(200) // 5, "y": rng.normal(size=200)})
    table.assign(dose=["0.50", "10"] * 100).to_csv(path := tmp_path / "a.csv")
    flags = "--x year --y y --group dose --cluster year --reference 0.5 --json"
    assert main(["groups", str(path), *flags.split()]) == 0
    (pair,) = json.loads(capsys.readouterr().out)["differences"]
    assert (pair["group"], pair["reference"]) == ("10", "0.50")


def test_long_codes_that_share_a_label_stay_apart():
    table, labels = pd.DataFrame({"g": [1_000_001, 1_000_002]}), {1_000_001: "a", 1_000_002: "a"}
    found = read(as_file("to_stata", table, value_labels={"g": labels}), {"g": "label"})
    assert found.g.tolist() == ["a (1000001)", "a (1000002)"]
