import numpy as np
import pytest

import scbands as sb
from scbands.inputs.tables import read_table

CLEAN = "dose,note,response\n1.5,a,-20\n2.25,é,\n3,c,1e3\n"


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, ["dose", "response"])

    return read


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252")),
        *(CLEAN.replace(",", separator) for separator in (";", "\t", "|", " , ")),
        *(CLEAN.replace("\n", ending) for ending in ("\r\n", "\r", "\n\n,,\n")),
        *(CLEAN.replace("é,", f"é,{missing}") for missing in ("NA", "#N/A", "null", "NaN")),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("dose", " DOSE "),
        CLEAN.replace(",a,", ',"a, or\nb",'),
        CLEAN.replace("-", "−"),
        "Trial 7, second run\n\n" + CLEAN,
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(read, content):
    np.testing.assert_array_equal(read(content), [[1.5, -20], [2.25, np.nan], [3, 1000]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (b"PK\x03\x04\x00\x00", "not plain text"),
        (CLEAN.replace("response", "responses"), "Did you mean 'responses'"),
        (CLEAN.replace("note", "dose"), "Several columns"),
        (CLEAN.replace("2.25", "high"), "Line 3 has 'high' in column 'dose'"),
        (CLEAN.replace("2.25", "2_25"), "not a plain number"),
        (CLEAN.replace("2.25", '"2,250"'), "not a plain number"),
        (CLEAN.replace("2.25", "2,25"), r"Line 3 has 4 field\(s\)"),
        ("dose;response\n1,250;3\n2;4\n", "thousands separator"),
        ("dose;response\n1.250;3\n2;4\n", "thousands separator"),
        ("dose;response\n1.25;3,5\n", "not a plain number"),
        ('dose,response,note\n1,2,"open\n3,4,b\n5,6,c\n', "quotes"),
    ],
)
def test_a_doubtful_table_is_refused(read, content, message):
    with pytest.raises(sb.InputError, match=message):
        read(content)
