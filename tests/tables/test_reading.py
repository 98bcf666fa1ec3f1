import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from workbench.core.errors import WorkbenchError
from workbench.tables.reading import read_table

quick = settings(max_examples=120, deadline=None, derandomize=True)
labels = st.text('aé€ ,;"\t1', max_size=6).map(str.strip)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def read(text, encoding="utf-8", **limits):
        path.write_bytes(text.encode(encoding))
        return read_table(path, ["Label", "Time (s)"], **limits)

    return read


@quick
@given(
    rows=st.lists(st.tuples(labels, st.floats(-1e6, 1e6), labels), max_size=5),
    order=st.permutations(range(3)),
    separator=st.sampled_from("\t;,"),
    mark=st.sampled_from(".,"),
    case=st.sampled_from([str.upper, str.lower]),
    above=st.sampled_from(["", "Dive 3, north; calm\n\n", "sep={}\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
)
def test_a_table_is_the_same_however_it_was_saved(
    read, rows, order, separator, mark, case, above, encoding, end
):
    header = [case(name) for name in ("Label", "Time (s)", "Other")]
    cells = [(label, f"{time:.4f}".replace(".", mark), other) for label, time, other in rows]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=end)
    writer.writerows([row[place] for place in order] for row in [header, *cells, [""] * 3])
    table = read(above.format(separator) + text.getvalue(), encoding)
    assert table.columns == tuple(header[place] for place in order)
    assert [(r.text("Label"), r.number("Time (s)"), r.text("Other")) for r in table.rows] == [
        (label, round(time, 4), other) for label, time, other in rows
    ]


@quick
@given(st.sampled_from("\t;,"), st.text('01.,;\t\n" e-', max_size=30))
def test_any_text_gives_finite_numbers_or_a_message_with_a_line(read, separator, body):
    try:
        table = read(f"Label{separator}Time (s)\n{body}")
        assert all(abs(row.number("Time (s)")) < float("inf") for row in table.rows)
    except WorkbenchError as error:
        assert ", line " in str(error)


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("Label;Time (s)\na;1,234", [1.234]),
        ("Label\tTime (s)\na\t1.234", [1.234]),
        ("Label\tTime (s)\na\t1,234\nb\t0,5", [1.234, 0.5]),
        ("Label;Time (s)\na;1.234,5\nb;1 234\nc;−2e3", [1234.5, 1234, -2000]),
        ('Label,Time (s)\na,"1,234,567.5"', [1234567.5]),
        ("sep=|\nLabel|Time (s)\na|2", [2]),
        ("Label,Time (s)\na,1,\nLabel,Time (s)\nb,2", [1, 2]),
        ('Label\tTime (s)\n"a\t1\nb"\t2', [1, 2]),
    ],
)
def test_numbers_are_read_as_they_were_meant(read, text, times):
    assert [row.number("Time (s)") for row in read(text).rows] == times


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Label\tTime (s)\n\na\t1,234", "line 3: .* decimals or for thousands"),
        ("Label;Time (s)\na;0,5\nb;1.234", "line 3: .* decimals or for thousands"),
        ("Label,Time (s)\na,1,5", "line 2: there are 3 cells"),
        ("Label,Time (s),Note\na,1,5,", "line 2: there are 4 cells"),
        ('Label,Time (s)\n"a\nb",1\nc,inf', "line 4: .* not a number"),
        ('Time (s),Label\n1,"a\n2,b', "line 2: a quotation mark is never closed"),
        ("Label,Time (s)\na", "line 2: .* is empty"),
        ("Title\nLabel,Tim", r"line 2: the header lacks Time \(s\)"),
        ("Label,Time (s),TIME (S)\na,1,2", "two columns"),
        ("", "no header"),
        ("Label,Time (s)\n" + "a,1\n" * 4, "more than 3 rows"),
    ],
)
def test_a_doubtful_table_is_refused_with_the_cause(read, text, message):
    with pytest.raises(WorkbenchError, match=message):
        [row.number("Time (s)") for row in read(text, most_rows=3).rows]
