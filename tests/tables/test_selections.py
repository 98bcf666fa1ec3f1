import csv
import io
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.platforms import WINDOWS
from tests.support import shared_file
from workbench.audio.placing import Placement
from workbench.core.errors import WorkbenchError
from workbench.tables.selections import audacity
from workbench.tables.selections.audacity import audacity_text
from workbench.tables.selections.cells import one_line
from workbench.tables.selections.raven import raven_text
from workbench.tables.selections.reading import read_selections
from workbench.tables.selections.stems import folders_for
from workbench.tables.selections.table import Selection, Selections

HEAD = "Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\tLow Freq (Hz)\tHigh Freq (Hz)"
SPAN = "Begin Time (s)\tEnd Time (s)"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.txt"

    def read(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding) if isinstance(text, str) else text)
        return read_selections(path)

    return read


def real(name):
    return read_selections(shared_file(f"formats/annotations/{name}"))


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text), delimiter="\t"))


def boxes(table):
    return [(row.begin, row.end, row.low, row.high, row.label) for row in table.rows]


def test_every_real_table_reads_as_its_manifest_says_and_is_written_without_loss(read):
    manifest = shared_file("formats/MANIFEST.tsv")
    entries = rows_of(manifest.read_text(encoding="utf-8"))
    entries = [entry for entry in entries if re.match("annotations/(raven|aud)", entry["file"])]
    assert len(entries) >= 9
    for entry in entries:
        path, right = manifest.parent / entry["file"], entry["what_is_in_it"].split("Right: ")[1]
        table = read_selections(path)
        assert len(table.rows) == int(right.split()[0]), path
        if files := re.search(r"over (\d+) sound", right):
            assert len(table.files) == int(files[1])
        if start := re.search(r"Selection 4 starts at ([\d.]+) s in (\S+wav)", right):
            row = table.of(Path(start[2]))[0]
            assert (row.number, row.begin) == (4, pytest.approx(float(start[1]), abs=5e-5))
        written = raven_text(table)
        assert raven_text(read(written)) == written
        if "raven" in path.name:
            before = [r for r in rows_of(path.read_text()) if r["View"] == "Spectrogram 1"]
            for old, new in zip(before, rows_of(written), strict=True):
                for column, text in old.items():
                    same = new[column] == (text or "")
                    assert same or float(new[column]) == pytest.approx(float(text), abs=1e-8)


def test_real_labels_with_frequencies():
    first = boxes(real("audacity_with_frequency_lines.txt"))[0]
    assert first == (0.101385, 0.36752, 6441.064453, 12296.577148, "SP")


@pytest.mark.filterwarnings("ignore")
def test_crowsetta_reads_what_we_write(tmp_path):
    formats = pytest.importorskip("crowsetta").formats
    label = "whistle" if WINDOWS else "sifflé"  # crowsetta reads in the system's encoding
    rows = (
        Selection(number=1, begin=0.5, end=1.25, low=2000, high=9000.5, label=label),
        Selection(number=2, begin=2, end=3, low=0, high=48_000, label='a "buzz"'),
    )
    table, path = Selections(rows=rows, columns=("Notes",)), tmp_path / "out.txt"
    path.write_text(raven_text(table), encoding="utf-8")
    found = formats.bbox.Raven.from_file(path).to_bbox()
    assert [(b.onset, b.offset, b.low_freq, b.high_freq, b.label) for b in found] == boxes(table)
    path.write_text(audacity_text(table), encoding="utf-8")
    found = formats.bbox.AudBBox.from_file(path).to_bbox()
    assert [(b.onset, b.offset, b.low_freq, b.high_freq, b.label) for b in found] == boxes(table)
    plain = real("audacity_plain.txt")
    path.write_text(audacity_text(plain), encoding="utf-8")
    labels = formats.seq.AudSeq.from_file(path).labels
    assert list(labels) == [row.label for row in plain.rows]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD}\tAnnotation\n1\tSpectrogram 1\t1\t0.5\t1.25\t200\t900\tsifflé\n",
        "Dive 3\r\n\r\nLABEL;high freq (hz);low freq (hz);END TIME (S);begin time (s)\r\n"
        ";;;;\r\nsifflé;900;200;1,25;0,5\r\n",
        "0.5\t1.25\tsifflé\n\\\t200\t900\n\\\t1\t2\n",
        "Dive 3\r\n\r\n0,5\t1,25\tsifflé\r\n\\\t200,0\t900,0",
        "0,5;1,25;sifflé\n\\;200;900\n",
        '0.5,1.25,"sifflé"\n,,\n\\,200,900\n',
    ],
)
def test_the_same_however_saved(read, text, encoding):
    assert boxes(read(text, encoding)) == [(0.5, 1.25, 200, 900, "sifflé")]


def test_labels_may_lack_an_end_a_text_or_an_edge(read):
    found = boxes(read("1\n2\t3\n\\\t-1\t500\n4\t5\tEnd time\n\\\t300\t-1\n"))
    assert found == [(1, 1, 0, None, ""), (2, 3, 0, 500, ""), (4, 5, 300, None, "End time")]
    assert read("").rows == ()


def test_views_merge_and_channels_share_a_number(read):
    table = read(
        f"{HEAD}\tPeak\tRMS\n"
        "0\tWaveform 1\t1\t1\t2\t0\t9\t\t7\n0\tSpectrogram 1\t1\t1\t2\t3\t4\t5\t\n"
        "0\tSpectrogram 1\t2\t1\t2\t3\t4\n1\tSpectrogram 1\t1\t6\t7\t3\t4\n"
    )
    found = [(row.number, row.channel, row.low, row.cells) for row in table.rows]
    assert found == [(1, 1, 3, ("5", "7")), (1, 2, 3, ("", "")), (2, 1, 3, ("", ""))]


def test_raven_gets_no_frequency_above_the_highest_and_no_formula():
    rows = (
        Selection(number=1, begin=0, end=1, high=9e4, label="=1+1\tx", cells=("-40.5",)),
        Selection(number=2, begin=0, end=1, cells=("@A1",)),
    )
    written = rows_of(raven_text(Selections(rows=rows, columns=("Level",)), {"": 8000}))
    found = [(row["High Freq (Hz)"], row["Annotation"], row["Level"]) for row in written]
    assert found == [("8000.0", "'=1+1 x", "-40.5"), ("8000.0", "", "'@A1")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{SPAN}\n2\t1", "line 2: End Time .* before"),
        (f"{SPAN}\n-2\t1", "line 2: .* from 0"),
        (f"{SPAN}\n1\t1e300", "line 2: .* from 0 to"),
        (f"{SPAN}\n1", "line 2: End Time .* empty"),
        (f"{SPAN}\tChannel\n1\t2\t0", "line 2: Channel is 0"),
        (f"{HEAD}\n1\tx\t1\t1\t2\t9\t3", "line 2: High Freq .* below"),
        ("Selection\tBegin Time (s)\n1\t2", "line 1: the header lacks End Time"),
        ("1\t2\ta\n\nsoon\t3\tb", "line 3: the start is “soon”"),
        ("O.5\t1.5\ta\n2\t3\tb", "line 1: the start is “O.5”"),
        ("n/a\t5\t0.400000000\ta\n1.200000000\t6\t0.300000000\tb", "line 1: the start is “n/a”"),
        ("0,5,1,5,a", "line 1: there is more than"),
        ("Dear diary", "neither a Raven table"),
        ("1\t2\n" * 4, "more than 3 labels"),
    ],
)
def test_a_refusal_names_the_line_and_the_cause(read, monkeypatch, text, message):
    monkeypatch.setattr(audacity, "MOST_SELECTIONS", 3)
    with pytest.raises(WorkbenchError, match=message):
        read(text)


words = st.text("aé\"',;=-\\ 1.\t\n<", max_size=6)
edges = st.lists(st.integers(1, 10**7).map(lambda n: n / 64), min_size=2, max_size=2).map(sorted)


@given(st.lists(st.tuples(edges, edges, words, words), max_size=5))
def test_what_is_written_is_read_back(read, drawn):
    rows = tuple(
        Selection(number=n, begin=a, end=b, low=c, high=d, label=one_line(x), cells=(one_line(y),))
        for n, ((a, b), (c, d), x, y) in enumerate(drawn, 1)
        if not re.match("'[-=]", one_line(x)) and not re.match("'[-=]", one_line(y))
    )
    table = Selections(rows=rows, columns=("Notes",))
    assert Selections.model_validate_json(table.model_dump_json()) == table
    assert read(raven_text(table)) == table
    assert boxes(read(audacity_text(table))) == boxes(table)


pieces = st.sampled_from([*'\t\t\t\n;,"\\', "1", "0", "2.5", "-1", "1e9", "1e999", "NA", "x"])


@given(
    st.sampled_from(["", f"{HEAD}\n", f"{SPAN}\tFile Offset (s)\tBegin Path\n"]),
    st.lists(pieces, max_size=30).map("".join),
)
def test_any_text_gives_a_sound_table_or_a_message(read, head, body):
    try:
        table = read(head + body)
    except WorkbenchError as error:
        assert "table.txt" in str(error)
    else:
        assert Selections.model_validate(table.model_dump()) == table


R_HEAD = "Selection View Channel Begin.Time..s. End.Time..s. Low.Freq..Hz. High.Freq..Hz."
R_QUOTED = " ".join(f'"{heading}"' for heading in R_HEAD.split())


@pytest.mark.parametrize(
    "text",
    [
        R_HEAD.replace(" ", "\t") + "\n7\tSpectrogram 1\t1\t62.5\t63\t200\t900",
        f'{R_QUOTED}\n"1" 7 "Spectrogram 1" 1 62.5 63 200 900',
        "ï..Selection,begin_time_s,end_time_s,low_freq_hz,high_freq_hz\n7,62.5,63,200,900",
        "Selection,Begin Time,End Time,Low Freq (kHz),High Freq (kHz)\n7,62.5,63,0.2,0.9",
        f"{HEAD}\n7\tSpectrogram 1\t1\t1:02.500\t0:01:03,0\t200\t900",
    ],
)
def test_other_programs_spell_headings_and_times_in_their_own_ways(read, text):
    table = read(text)
    assert (boxes(table), table.rows[0].number) == ([(62.5, 63, 200, 900, "")], 7)


def test_a_selection_keeps_its_number_on_every_channel_and_has_a_folder_for_each(read):
    lines = (f"{n}\tx\t{c}\t{t}\t9\t3\t4\n" for n, t in [(1, 1), (2, 2), (2, 3)] for c in (1, 2))
    table = read(f"{HEAD}\n{''.join(lines)}")
    assert [row.key for row in table.rows] == [(n, c) for n in (1, 2, 3) for c in (1, 2)]
    assert Selections.model_validate_json(table.model_dump_json()) == table
    assert [*map(str, folders_for(table.rows[:2], Path()))] == ["001", "001 channel 2"]


@pytest.mark.parametrize(
    ("text", "box", "guessed"),
    [
        ("0.500000000\t5\t0.400000000\tw", (0.5, 0.9, 0, None, "w"), False),
        ("0.500000000,5,0.400000000", (0.5, 0.9, 0, None, ""), False),
        ("0,5;5;0,4;w", (0.5, 0.9, 0, None, "w"), True),
        ("TIME,VALUE,DURATION,LABEL\n0.5,5,0.4,w", (0.5, 0.9, 0, None, "w"), False),
        ("0.500000000,440,0.400000000,0.8,w", (0.5, 0.9, 0, None, "w"), False),
        ("0.500000000,0.900000000,200,900,w", (0.5, 0.9, 200, 900, "w"), False),
        ("0.500000000\t440\tw", (0.5, 0.5, 0, None, "w"), False),
        ("0.500000000,w", (0.5, 0.5, 0, None, "w"), False),
        ("TIME,LABEL\n0.500000000,1.1", (0.5, 0.5, 0, None, "1.1"), False),
        ("0.500000000,440,0.400000000,0.8", (0.5, 0.9, 0, None, ""), True),
        ("START,END,EXTENT START,EXTENT END,LABEL\n0.5,1,20,90", (0.5, 1, 20, 90, ""), False),
        ("LABEL,TIME,Remarks\n1.1,0.5,seen", (0.5, 0.5, 0, None, "1.1"), False),
        ("start,duration,label\n0.5,4,w", (0.5, 4.5, 0, None, "w"), False),
        ("0.500000\t5.000000\t0.4", (0.5, 5, 0, None, "0.4"), False),
        ("1:00.5\t1:05\tw", (60.5, 65, 0, None, "w"), False),
    ],
)
def test_sonic_visualisers_layers_are_told_from_labels(read, text, box, guessed):
    table = read(text)
    assert (boxes(table), bool(table.notices)) == ([box], guessed)


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("1.000000000,9000,0.500000000,0.8\n2.000000000,9500,0.500000000,0.8,w", ["", "w"]),
        ("1.000000000,1.2\n2.000000000,2.1\n3.000000000,2.2", ["1.2", "2.1", "2.2"]),
        ("1.000000000,7\n2.000000000\n3.000000000,w", ["7", "", "w"]),
        ("1.000000000,440\n2.000000000,450", ["", ""]),
    ],
)
def test_a_layers_rows_may_lack_labels_or_have_numbers_for_them(read, text, labels):
    assert [row.label for row in read(text).rows] == labels


def test_a_layer_that_is_timed_in_samples_needs_a_rate(tmp_path):
    path = tmp_path / "boxes.csv"
    path.write_text("STARTFRAME,ENDFRAME,EXTENT START,EXTENT END,LABEL\n48000,72000,5000,9000,w\n")
    assert boxes(read_selections(path, 48_000)) == [(1, 1.5, 5000, 9000, "w")]
    with pytest.raises(WorkbenchError, match="times in samples"):
        read_selections(path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("about 1.000000000,a\n2.000000000,b", "line 1"),
        ("sound.files,selec,start,end\na.wav,1,1,2\nTotal,1,1,2", "names no sound file"),
    ],
)
def test_a_row_that_is_no_selection_is_not_passed_over(read, text, cause):
    with pytest.raises(WorkbenchError, match=cause):
        read(text)


def test_birdnets_and_warblers_tables_are_read(read):
    birdnet = read(
        "Start (s),End (s),Scientific name,Common name,Confidence,File\n"
        "0.3,0.8,Tursiops truncatus,Bottlenose,0.9,x/dep/a.wav\n"
    )
    assert (boxes(birdnet), birdnet.sources()) == (
        [(0.3, 0.8, 0, None, "Bottlenose")],
        ["x/dep/a.wav"],
    )
    warbler = read(
        '"sound.files","channel","selec","start","end","bottom.freq","top.freq"\n'
        '"a.wav",2,1,0.3,0.8,6.5,11.5\n"b.wav",1,1,90,91,6.5,11.5\n'
    )
    assert boxes(warbler) == [(0.3, 0.8, 6500, 11_500, ""), (90, 91, 6500, 11_500, "")]
    assert [(row.file, row.channel) for row in warbler.rows] == [("a.wav", 2), ("b.wav", 1)]
    assert Placement(warbler).of(Path("b.wav")).rows[0].begin == 90


@pytest.mark.parametrize(("high", "doubted"), [("13.000", True), ("28.417", False)])
def test_frequencies_that_may_be_in_thousands_get_a_notice(read, high, doubted):
    assert bool(read(f"{HEAD}\n1\tx\t1\t0.5\t1\t7.000\t{high}").notices) == doubted
