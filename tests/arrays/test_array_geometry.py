import numpy as np
import pytest

from workbench.arrays.geometry import ArrayGeometry
from workbench.arrays.geometry_files import read_geometry, write_geometry
from workbench.core.errors import WorkbenchError

THREE = ArrayGeometry.of([(1, 0, 0, -5), (2, 0.5, 0, -5), (3, 0, 1.25, -5)])
HEADER = "channel,x_m,y_m,z_m\n"


def read(tmp_path, text):
    (path := tmp_path / "array.csv").write_text(text, encoding="utf-8")
    return read_geometry(path)


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "3,0,1.25,-5\n1,0,0,-5\n2,0.5,0,-5\n",
        "Our frame\n\nChannel;X (m);Y (m);Z (m);note\n1;0;0;-5;bow\n2;0,5;0;-5;\n3;0;1,25;-5;\n",
        "45000.5,0,0,-5,0.01,0.01,0.01,0,0\n45000.5,0.5,0,-5,0,0,0,0,1\n"
        "45000.5,0,1.25,-5,0,0,0,0,2\n45001,0,0,-5,0,0,0,0,0\n",
    ],
    ids=["ours", "from a spreadsheet", "PAMGuard's"],
)
def test_tables_give_the_same_array(tmp_path, text):
    assert read(tmp_path, text) == THREE


def test_a_saved_array_keeps_its_speed(tmp_path):
    write_geometry(path := tmp_path / "air.csv", in_air := THREE.with_speed(343))
    assert read_geometry(path) == in_air != THREE


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER + "1,0,0,0\n", "from 2 to 32 hydrophones, not 1"),
        (HEADER + "0,0,0,0\n1,1,0,0\n", "counted from 1"),
        (HEADER + "1,0,0,0\n1,1,0,0\n", "Channel 1 is listed twice"),
        (HEADER + "1,1,0,0\n2,1,0,0\n", "same place"),
        (HEADER + "1,0,0,0\n2,450,0,0\n", "in metres"),
        (HEADER + "1,0,0,0\n2,far,0,0\n", "line 3: x_m is “far”"),
        ("channel,x_m,y_m\n1,0,0\n", "lacks z_m"),
        ("0,0,0\n1,0,0\n", "not an array's geometry"),
        ("1,0,0,0,0,0,0,0,0\n2,1,0,0,0,0,0,0,0\n", "line 2: hydrophone 0 has moved"),
        ("1,0,0,0,0,0,0,0,0\n1,1,0,0,0,0,0,1,1\n", "second streamer"),
    ],
)
def test_a_bad_table_names_its_fault(tmp_path, text, cause):
    with pytest.raises(WorkbenchError, match=cause):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("shape", "others"),
    [
        ("horizontal line", [(1, 1, 0), (3, 3.01, 0)]),
        ("vertical line", [(0, 0, -2)]),
        ("tilted line", [(0, 1, -1)]),
        ("horizontal plane", [(1, 0, 0), (0, 1, 0)]),
        ("vertical plane", [(1, 0, 0), (0, 0, 1)]),
        ("tilted plane", [(1, 0, 0), (0, 1, 1)]),
        ("3D", np.eye(3)),
    ],
)
def test_shapes(shape, others):
    rows = [(n, *place) for n, place in enumerate([(0, 0, 0), *others], 1)]
    assert ArrayGeometry.of(rows).shape == shape
