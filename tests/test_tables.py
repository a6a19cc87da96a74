import csv
import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import scbands as sb
from scbands.files import layout
from scbands.files.columns import FileOptions
from scbands.files.tables import read_table

CLEAN = "dose,note,response\n1.5,a,-20\n2.25,é,\n3,c,1e3\n"


def read(content, kinds=None, **options):
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    kinds = kinds or {"dose": "number or time", "response": "number"}
    return read_table(file, kinds, FileOptions(**options))


def as_file(writer, table=None, **options):
    buffer = io.BytesIO()
    getattr(pd.read_csv(io.StringIO(CLEAN)) if table is None else table, writer)(buffer, **options)
    return buffer.getvalue()


def column_of(*fields, **options):
    return read("dose\tresponse\n" + "".join(f"{each}\t1\n" for each in fields), **options).dose


@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(code)
            for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")
        ),
        *(CLEAN.replace(",", separator) for separator in (";", "\t", "|", " , ")),
        *(CLEAN.replace("\n", ending) for ending in ("\r\n", "\r", "\n\n,,\n")),
        *(CLEAN.replace("é,", f"é,{missing}") for missing in ("NA", "#N/A", "null", "NaN")),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("1e3", '"1,000.0"'),
        CLEAN.replace("1e3", "1 000"),
        CLEAN.replace(",", ";").replace(".", ",").replace("1e3", "1.000"),
        as_file("to_excel", index=False, startrow=2),
        as_file("to_parquet"),
        as_file("to_stata", pd.read_csv(io.StringIO(CLEAN)).drop(columns="note")),
        as_file("to_csv", compression={"method": "zip", "archive_name": "a.csv"}),
        "# " + CLEAN,
        " dose note response\n  1.5    a      -20\n 2.25    b       NA\n    3    c      1e3\n",
        'dose\tnote\tresponse\n1.5\t"\t-20\n2.25\tb\t\n3\t"\t1e3\n',
        '"dose" "response"\n"a" 1.5 -20\n"b" 2.25 NA\n"c" 3 1000\n',
        '"dose","response","note"\n"1",1.5,-20,""\n"2",2.25,NA,""\n"3",3,1000,""\n',
        CLEAN.replace("dose", " DOSE "),
        CLEAN.replace(",a,", ',"a, or\nb",'),
        CLEAN.replace("-", "−"),
        "Trial 7, second run\n\n" + CLEAN,
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(content):
    np.testing.assert_array_equal(read(content), [[1.5, -20], [2.25, np.nan], [3, 1000]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (b"PK\x03\x04\x00\x00", "not a readable workbook"),
        (b"\xd0\xcf\x11\xe0\x00\x00\xa1\xb1", "not plain text"),
        (CLEAN.replace("response", "responses"), "Did you mean 'responses'"),
        (CLEAN.replace("note", "dose"), "Several columns"),
        (CLEAN.replace("2.25", "high"), "Line 3 has 'high' in column 'dose'"),
        (CLEAN.replace("2.25", "2_25"), "not a plain number"),
        ('dose,response\n"2,250",3\n', "--decimal"),
        (CLEAN.replace("2.25", "12 34"), "not a plain number"),
        (CLEAN.replace("2.25", "2,25"), "Line 3 has 4 fields"),
        ("dose;response\n1,250;3\n2;4\n", "thousands separator"),
        ("dose;response\n1.250;3\n2;4\n", "thousands separator"),
        ("dose;response\n1.25;3\n3,5;4\n", "Line 3 has '3,5'"),
        (gzip.compress(CLEAN.encode()), "--compression"),
        (b"<stata_dta> cut short", "Stata"),
        ('dose,response,note\n1,2,"\n3,4,b\n5,6,"\n', "inside one pair of quotes"),
        (b"PAR1 cut short", "not readable Parquet"),
        ('dose,response,note\n1,2,"open\n3,4,b\n5,6,c\n', "quotes"),
    ],
)
def test_a_doubtful_table_is_refused(content, message):
    with pytest.raises(sb.InputError, match=message):
        read(content)


@pytest.mark.parametrize("name", ["a.csv.gz", "a.csv.bz2", "A.CSV.XZ", "a.zip"])
def test_a_file_is_unpacked_by_its_name(name, tmp_path):
    read(CLEAN).to_csv(tmp_path / name)
    with (tmp_path / name).open("rb") as file:
        found = read_table(file, {"dose": "number", "response": "number"}, FileOptions())
    pd.testing.assert_frame_equal(found, read(CLEAN))


def test_a_pipe_is_unpacked_as_the_flag_says():
    packed = gzip.compress(CLEAN.encode())
    assert len(read(packed, compression="gzip")) == 3
    with pytest.raises(sb.InputError, match="not a readable archive"):
        read(packed[:-9], compression="gzip")


def zipped(*names):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name in names:
            archive.writestr(name, CLEAN)
    return buffer.getvalue()


def test_a_zip_holds_one_table_apart_from_hidden_files():
    assert len(read(zipped("d/", "d/.DS_Store", "__MACOSX/d/._a.csv", "d/a.csv"))) == 3
    with pytest.raises(sb.InputError, match="holds 2 files"):
        read(zipped("a.csv", "b.csv"))


@pytest.mark.filterwarnings("ignore:The file does not state its encoding")
@pytest.mark.parametrize(
    ("encoding", "name", "labels"),
    [
        ("cp1252", "Año", ["São Paulo", "Köln"]),
        ("cp1252", "età", ["Besançon", "Tromsø"]),
        ("cp1250", "wysokość", ["Łódź", "Kraków"]),
        ("cp1251", "доза", ["Москва", "Омск"]),
        ("cp932", "身長", ["男", "女"]),
        ("utf-8", "µg", ["é", "😀"]),
        ("utf-16-be", "dose", ["é", "b"]),
    ],
)
def test_the_encoding_is_the_one_that_shows_the_names(encoding, name, labels):
    text = f"{name};g\n" + "".join(f"{row},5;{labels[row % 2]}\n" for row in range(200))
    found = read(text.encode(encoding), {name: "number", "g": "label"})
    assert found[name][3] == 3.5 and found.g.tolist()[:2] == labels


DAYS = pd.to_datetime(["2020-03-04 18:30", "2021-11-25 00:05"])


@pytest.mark.parametrize(
    "layout",
    [
        "%Y-%m-%dT%H:%M:%S",
        "%Y/%m/%d %H:%M",
        "%d.%m.%Y %H:%M",
        "%m/%d/%Y %I:%M %p",
        "%d-%b-%Y %H:%M",
        "%A, %B %d, %Y at %I:%M%p",
        "%Y%m%d %H:%M:%S.000",
    ],
)
def test_dates_read_the_same_however_they_are_spelt(layout):
    assert column_of(*DAYS.strftime(layout)).tolist() == DAYS.tolist()


@pytest.mark.parametrize("writer", ["to_excel", "to_parquet"])
def test_typed_files_keep_dates_and_every_digit(writer):
    table = pd.DataFrame({"dose": DAYS, "response": [1.125, 0.1234567890123]})
    assert read(as_file(writer, table)).values.tolist() == table.values.tolist()


def test_other_kinds_of_time():
    assert column_of("20200304", "NA", "20211125")[2] == pd.Timestamp("2021-11-25")
    assert column_of("0:01:30", "26:00:00").dt.total_seconds().tolist() == [90, 93_600]
    across_summer_time = column_of("2020-03-29T01:30+01:00", "2020-03-29T03:30+02:00")
    assert across_summer_time.diff()[1] == pd.Timedelta(hours=1)
    with pytest.warns(sb.ReliabilityWarning, match="two digits"):
        assert column_of("4 Mar 99")[0].year == 1999


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (("03/04/2020", "05/06/2020"), "Line 2.*--date-order"),
        (("13/04/2020", "14/04/2020", "04/15/2020"), "Line 4"),
        (("2020-01-01", "soon", "2020-01-03"), "Line 3 has 'soon'"),
        (("1 day", "9999999999999999 days"), "Line 3"),
        (("2020-W01", "0000-W01"), "Line 3"),
        (("2020-01-01", "2020-02-30"), "Line 3"),
        (("2020-01-01", "today", "2020-01-03"), "Line 3 has 'today'"),
        (("2020-01-01 10:00Z", "2020-01-02 10:00"), "time zone"),
        (("2020-01-01 10:00", "2020-01-02 25:00"), "does not exist"),
    ],
)
def test_doubtful_dates_are_refused(fields, message):
    with pytest.raises(sb.InputError, match=message):
        column_of(*fields)


def test_each_option_settles_its_doubt():
    assert [column_of("03/04/2020", date_order=each)[0].day for each in ("dmy", "mdy")] == [3, 4]
    assert [column_of("1,250", decimal=each)[0] for each in ".,"] == [1250, 1.25]
    assert column_of("1", "2", "-999", "k.A.", missing=["-999", "K.A."]).count() == 2
    assert read("g\nд".encode("koi8-r"), {"g": "label"}, encoding="koi8-r").g[0] == "д"


def test_a_workbook_with_several_sheets():
    with pd.ExcelWriter(buffer := io.BytesIO()) as book:
        for k, name in enumerate(["notes", "first", "second"]):
            pd.DataFrame({"dose" if k else "text": [k]}).to_excel(book, sheet_name=name)
    with pytest.raises(sb.InputError, match="--sheet"):
        read(buffer.getvalue(), {"dose": "number"})
    assert read(buffer.getvalue(), {"dose": "number"}, sheet="second").dose[0] == 2


def test_an_empty_line_does_not_quietly_join_a_series():
    assert read("y\n1,5\n\n2\n\n", {"y": "number"}).y.fillna(0).tolist() == [1.5, 0, 2]
    with pytest.warns(sb.ReliabilityWarning, match="Line 3 is empty"):
        read("dose,response\n1,2\n,\n3,4\n", is_series=True)


def test_a_table_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(layout, "MAX_BYTES", 20)
    with pytest.raises(sb.InputError, match="Dask"):
        read(CLEAN)
    monkeypatch.setattr(layout, "MAX_BYTES", 1000)
    with pytest.raises(sb.InputError, match="Dask"):
        read(gzip.compress(100 * CLEAN.encode()), compression="gzip")


@pytest.mark.parametrize(
    "fields",
    [
        ("2020Q1", "2020Q3"),
        ("Q1 2020", "2020-q3"),
        ("2020m1", "2020M07"),
        ("2020h1", "2020h2"),
        ("01jan2020", "01JUL2020:00:00:00"),
        ("JAN2020", "2020-Jul"),
        ("2020w1", "2020-07-01/2020-07-07"),
    ],
)
def test_periods_stand_for_their_first_day(fields):
    assert column_of(*fields).tolist() == [pd.Timestamp("2020-01-01"), pd.Timestamp("2020-07-01")]


@pytest.mark.parametrize(
    "fields", [("199910", "200001"), ("1999.1", "2000.01"), ("Oct-99", "Jan-00")]
)
def test_months_that_could_be_misread_come_with_a_notice(fields):
    with pytest.warns(sb.ReliabilityWarning, match="years"):
        assert column_of(*fields).tolist() == [
            pd.Timestamp("1999-10-01"),
            pd.Timestamp("2000-01-01"),
        ]


def test_other_numbers_stay_numbers():
    assert column_of("1999.5", "2000.25").tolist() == [1999.5, 2000.25]
    assert column_of("199910", "200001", x_as="numbers").tolist() == [199910, 200001]


def test_serial_dates_are_named_and_can_be_read():
    with pytest.warns(sb.ReliabilityWarning, match="--x-as serial-dates"):
        assert column_of("43894", "43895", "43896")[0] == 43894
    assert column_of("43894", x_as="serial-dates")[0] == pd.Timestamp("2020-03-04")


def test_a_row_of_units_is_skipped_with_a_notice():
    with pytest.warns(sb.ReliabilityWarning, match=r"Line 2.*units \(mg, -\)"):
        assert len(read(CLEAN.replace("\n", "\nmg,,-\n", 1))) == 3


@pytest.mark.parametrize(
    "labels", [["5", "10"], ["007", "7"], ["0.50", "1", "1.0"], [str(10**17), str(10**17 + 1)]]
)
def test_numeric_labels_keep_their_spelling_and_sort_as_numbers(labels):
    found = read("\n".join(["g", *labels[::-1]]), {"g": "label"}).g
    assert found.tolist() == labels[::-1] and found.cat.categories.tolist() == labels


@pytest.mark.parametrize(
    ("cell", "value", "message"),
    [("B3", "=1+1", "Line 3 has a formula"), ("XFD900000", 1, "500 MB")],
)
def test_a_workbook_that_cannot_be_read_as_it_stands(cell, value, message):
    book = openpyxl.Workbook()
    for row in (["dose", "response"], [1, 2], [3, 4]):
        book.active.append(row)
    book.active[cell] = value
    book.save(buffer := io.BytesIO())
    with pytest.raises(sb.InputError, match=message):
        read(buffer.getvalue())


def test_a_folder_of_parquet_keeps_its_order_its_index_and_its_periods(tmp_path):
    quarters = pd.period_range("2000Q1", periods=12, freq="Q", name="dose")
    (tmp_path / "site=4").mkdir()
    for part in range(12):
        pd.DataFrame({"response": [part]}, quarters[[part]]).to_parquet(
            tmp_path / f"site=4/part.{part}.parquet"
        )
    table = read_table(
        tmp_path, {"dose": "number or time", "response": "number", "site": "number"}, FileOptions()
    )
    assert table.dose.tolist() == quarters.tolist() and table.response.tolist() == list(range(12))
    assert set(table.site) == {4}


LONG = pd.DataFrame({"dose": np.arange(3000) / 8, "note": "a", "response": np.arange(3000.0)})
LONG["day"] = pd.date_range("2020", periods=3000, freq="7h")
LONG_TEXT = LONG.to_csv(index=False)
KINDS = {"dose": "number or time", "response": "number", "day": "number or time", "note": "label"}


def late(text, old, new):
    """Change the text far below the rows from which its dialect is learnt."""
    head, found, tail = text.rpartition(old)
    assert found and head.count("\n") > 2000
    return head + new + tail


@pytest.mark.parametrize(
    "content",
    [
        LONG_TEXT,
        LONG_TEXT.encode("utf-16"),
        "A title\n\n" + LONG_TEXT.replace("\n", "\r\n") + "\n\n",
        LONG.to_csv(index=False, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M"),
        LONG.to_csv(index=False, sep=" ", date_format="%Y-%m-%dT%H:%M"),
        LONG.set_axis(LONG.index.astype(str)).to_csv(
            index_label=False, quoting=csv.QUOTE_NONNUMERIC
        ),
        late(LONG_TEXT.replace(",", "\t"), "\ta\t2998.0", '\t"\t2998.0'),
        late(LONG_TEXT, ",a,2998.0", ',"b,\nc","2,998.0"'),
        late(LONG_TEXT, ",a,2998.0", ",é,n/a"),
        late(LONG_TEXT, "\n374.0,", "\n,,,\n374.0,"),
    ],
    ids=range(10),
)
def test_a_long_text_reads_as_a_short_one_does(content):
    found = read(content, KINDS)
    assert found.dose.tolist() == LONG.dose.tolist() and found.day.tolist() == LONG.day.tolist()
    assert found.response.fillna(2998).tolist() == LONG.response.tolist()


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        (LONG.set_axis(LONG.index + 1).to_csv(index_label=False, sep="\t"), "row name"),
        (late(LONG_TEXT, ",a,2998.0", ",é,n/a").encode("cp1252"), "--encoding"),
    ],
    ids=["row names", "code page"],
)
def test_a_long_text_gets_the_notice_that_a_short_one_does(content, notice):
    with pytest.warns(sb.ReliabilityWarning, match=notice):
        found = read(content, KINDS)
    assert found.dose.tolist() == LONG.dose.tolist()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("a,2998.0", "a,high", "Line 3000 has 'high'"),
        ("a,2998.0", "2998.0", "Line 3000"),
        ("a,2998.0", "a,29,98", "Line 3000 has 5 field"),
        ("a,2998.0", '"a,2998.0', "quotes"),
        ("\n374.75,", ",374.75\n", "Line 2999 has 5 field"),
        ("2998.0,2022", "2998.0,x2022", "Line 3000 has 'x2022"),
    ],
)
def test_a_fault_far_down_a_long_text_is_named(old, new, message):
    with pytest.raises(sb.InputError, match=message):
        read(late(LONG_TEXT, old, new), KINDS)


def test_a_stray_quote_leaves_the_others_their_meaning():
    rows = '"2020-01-01"\t"a"\t""\n"2020-01-02"\t""\t"5\\" pipe"\n'
    found = read('"day"\t"g"\t"note"\n' + rows, {"day": "number or time", "g": "label"})
    assert found.day.dt.day.tolist() == [1, 2] and found.g.dropna().tolist() == ["a"]


def test_a_long_field_or_an_unread_list_changes_nothing():
    content = f'dose,response,note\n1,1.250,{"x" * 200_000}\n2,3.125,"1,2"\n'
    assert read(content).response.tolist() == [1.25, 3.125]


@pytest.mark.filterwarnings("ignore:The file does not state its encoding")
def test_the_encoding_suits_the_last_rows_too():
    content = "g,dose\n" + "Köln,1\n" * 30_000 + "España,2\n"
    assert read(content.encode("cp1252"), {"g": "label"}).g.iloc[-1] == "España"


def test_a_far_date_among_compact_ones_is_a_date_and_may_be_missing():
    days = "20200304", "20200305", "99991231"
    assert column_of(*days).dt.year.tolist() == [2020, 2020, 9999]
    assert column_of(*days, missing=["9999-12-31"]).count() == 2


@pytest.mark.parametrize("place", range(2**18 // 16 - 1, 2**18 // 16 + 3))
def test_a_flaw_is_found_where_two_blocks_of_lines_meet(place):
    def with_line(line):
        lines = [b"1234.25,1234.75\n"] * 17_000
        content = b"".join([b"x,y\n", *lines[:place], line, *lines[place:], b"\n\n"])
        return read_table(io.BytesIO(content), {"x": "number", "y": "number"}, FileOptions())

    assert len(with_line(b"\n")) == len(with_line(b" ,\n")) == 17_000
    assert with_line(b'1, "2"\n').iloc[place].tolist() == [1, 2]
    with pytest.raises(sb.InputError, match=f"Line {place + 2} has 3 fields"):
        with_line(b"1,2,3\n")
