import numpy as np

from workbench.tables.writing import write_csv, write_numbers


def test_numbers_are_written_as_in_any_other_table(tmp_path):
    header = ["whistle", "time, s", "=hertz"]
    rows = [(1, 0.1 + 0.2, 9000.0), (1_234_567, 86_399.123_456_789, -2.5e-7)]
    write_numbers(tmp_path / "numbers.csv", dict(zip(header, np.transpose(rows), strict=True)))
    write_csv(tmp_path / "any.csv", header, rows)
    expected = b'whistle,"time, s",\'=hertz\r\n1,0.3,9000\r\n1234567,86399.12346,-2.5e-07\r\n'
    assert (tmp_path / "numbers.csv").read_bytes() == expected
    assert (tmp_path / "any.csv").read_bytes() == expected
