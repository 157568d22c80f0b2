import pytest

from stark_ref.running.text import aligned, decoded


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_text_is_read_as_it_was_saved(encoding):
    text = "F;Gamma/µs\r\n0,1;2×10^-3\r\n"
    assert decoded(text.encode(encoding)) == text


def test_rows_of_any_length_are_aligned():
    rows = [["F", "Gamma"], ["1/10"], ["1", "2", "note"]]
    assert aligned(rows) == ["F     Gamma", "1/10", "1     2      note"]
    assert aligned(rows, " ", right=True) == ["    F  Gamma", " 1/10", "    1      2  note"]
