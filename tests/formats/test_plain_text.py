from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parallel_ea import read_instance
from parallel_ea.errors import InputError
from parallel_ea.formats.instance_writer import instance_files
from parallel_ea.formats.sheets import text
from parallel_ea.formats.sheets.plain_text import encode_plain_text

CELLS = ["", "a", " a ", "NA", "007", "é", '"a,b"', '"a""b"', '""', '"a\r\nb"', "\\"]
ODD_CELLS = [' "a"', '"a" ', 'a"b', '"a', '"a"b', "a,b", "\r", "\n"]


def read(data, large):
    with patch.object(text, "_LARGE", large):
        try:
            sheet = text.read_text_sheet("needs.csv", data, None)
        except InputError as error:
            return str(error)
    return [sheet.row(row) for row in range(len(sheet.codes))], sheet.widths[0], sheet.first_row


@settings(max_examples=300)
@given(
    st.lists(st.tuples(*[st.sampled_from(CELLS * 5 + ODD_CELLS)] * 2) | st.just(()), max_size=5),
    st.sampled_from(["employee,skill", '"employee","a,\nb"', "sep=,\nx,y", "Title", "\na,b"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.booleans(),
)
def test_a_large_file_reads_like_a_small_one(rows, header, newline, ends_line):
    data = (newline.join([header, *map(",".join, rows)]) + newline * ends_line).encode()
    assert read(data, large=0) == read(data, large=10**9)


@pytest.mark.parametrize("content", ["a,b\n1,2\n", 'a,b\r\n"1,""x""",2'])
def test_tidy_files_take_the_quick_way(content):
    assert encode_plain_text("needs.csv", content, ",")[1].shape == (2, 2)


def test_a_whole_firm_reads_the_same(monkeypatch):
    expected = instance_files(read_instance("example"))
    monkeypatch.setattr(text, "_LARGE", 0)
    assert instance_files(read_instance("example")) == expected
