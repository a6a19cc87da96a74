import io

import numpy as np
import pandas as pd
import pytest

import scbands as sb
from scbands.files import grids
from scbands.files.tables import FileOptions, read_table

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
        CLEAN.replace("dose", " DOSE "),
        CLEAN.replace(",a,", ',"a, or\nb",'),
        CLEAN.replace("-", "−"),
        "Trial 7, second run\n\n" + CLEAN,
    ],
    ids=lambda content: repr(content[:12]),
)
def test_a_table_reads_the_same_however_it_was_saved(content):
    np.testing.assert_array_equal(read(content), [[1.5, -20], [2.25, np.nan], [3, 1000]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (b"PK\x03\x04\x00\x00", "not a readable .xlsx"),
        (b"\xd0\xcf\x11\xe0\x00\x00\xa1\xb1", "not plain text"),
        (CLEAN.replace("response", "responses"), "Did you mean 'responses'"),
        (CLEAN.replace("note", "dose"), "Several columns"),
        (CLEAN.replace("2.25", "high"), "Line 3 has 'high' in column 'dose'"),
        (CLEAN.replace("2.25", "2_25"), "not a plain number"),
        ('dose,response\n"2,250",3\n', "--decimal"),
        (CLEAN.replace("2.25", "12 34"), "not a plain number"),
        (CLEAN.replace("2.25", "2,25"), r"Line 3 has 4 field\(s\)"),
        ("dose;response\n1,250;3\n2;4\n", "thousands separator"),
        ("dose;response\n1.250;3\n2;4\n", "thousands separator"),
        ("dose;response\n1.25;3\n3,5;4\n", "Line 3 has '3,5'"),
        (b"PAR1 cut short", "not readable Parquet"),
        ('dose,response,note\n1,2,"open\n3,4,b\n5,6,c\n', "quotes"),
    ],
)
def test_a_doubtful_table_is_refused(content, message):
    with pytest.raises(sb.InputError, match=message):
        read(content)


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
        (("2020-01-01", "2020-02-30"), "Line 3"),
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
    assert read("доза,y\n1,2".encode("cp1251"), {"доза": "number"}).values.tolist() == [[1]]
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
    monkeypatch.setattr(grids, "MAX_BYTES", 20)
    with pytest.raises(sb.InputError, match="Dask"):
        read(CLEAN)
