import pytest

from workbench.core.errors import WorkbenchError
from workbench.tables.text import read_text

TEXT = "Zoë’s café\n12 µPa\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_text_is_the_same_however_it_was_saved(tmp_path, encoding, end):
    (path := tmp_path / "a.txt").write_bytes(TEXT.replace("\n", end).encode(encoding))
    assert read_text(path, 1000) == TEXT


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"a" * 101, "too large"),
        (b"PK\x03\x04\x14\x00\x06\x00", "not plain text"),
        (b"RIFF\x24\x08\0\0WAVE", "not plain text"),
        (TEXT.encode("utf-16-le"), "Save it as UTF-8"),
        (b"begin,end\n1,2\0\n3,4\n", "line 2: .* zero byte"),
        (b"begin,end\n1,2\0\n3,45\n", "line 2: .* zero byte"),
        (b"begin,end\n1,2\n" + bytes(60), "line 3: .* zero byte"),
        (None, "Cannot read"),
    ],
    ids=["long", "xlsx", "wav", "unmarked", "odd", "even", "crash", "missing"],
)
def test_a_refusal_names_the_cause(tmp_path, content, cause):
    path = tmp_path / "a.txt"
    if content:
        path.write_bytes(content)
    with pytest.raises(WorkbenchError, match=cause):
        read_text(path, 100)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("text", ["", "µ", "0.1\t0.2\t±\n", "×,€2é", "±\n1", "Ægir,12°\n"])
def test_a_short_table_is_not_misread(tmp_path, text, encoding):
    (path := tmp_path / "a.txt").write_bytes(text.encode(encoding))
    assert read_text(path, 1000) == text
