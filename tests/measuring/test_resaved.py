import pytest

from workbench.measuring.reading import Unreadable, read_rows
from workbench.review.results.parsing import CsvTable

TEXT = "train,start_s,end_s,peak_hz,stem\n1,0.5,1.234,12000,Zoë\n2,2.25,3,,clicks\n"
CONTINENTAL = TEXT.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT, "cp1252"),
        (TEXT.replace(",", ", "), "utf-8"),
        (TEXT.replace(",", "\t"), "utf-16"),
        (CONTINENTAL, "cp1252"),
        (f"sep=;\n{CONTINENTAL};;;;\n", "utf-8-sig"),
    ],
    ids=["Windows-1252", "spaces", "tabs", "decimal commas", "a hint and a blank row"],
)
def test_a_table_saved_by_a_spreadsheet_reads_as_it_was_written(tmp_path, text, encoding):
    (tmp_path / "trains.csv").write_text(text, encoding, newline="\r\n")
    rows = [",".join(row.values()) for row in read_rows(tmp_path, "trains")]
    assert rows == TEXT.splitlines()[1:]
    table = CsvTable(tmp_path / "trains.csv", ["start_s", "end_s"], 2)
    assert table.numbers.tolist() == [[0.5, 1.234], [2.25, 3]]
    assert table.text("stem") == ["Zoë", "clicks"]


@pytest.mark.parametrize("row", ["0.5;12,000", "0,5;12.000"])
def test_a_mark_that_could_be_for_thousands_is_refused_with_its_line(tmp_path, row):
    (tmp_path / "trains.csv").write_text(f"start_s;peak_hz\n{row}\n")
    with pytest.raises(Unreadable, match=r"^trains\.csv, line 2: peak_hz is 12.000"):
        list(read_rows(tmp_path, "trains"))
