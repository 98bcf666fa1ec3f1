from pathlib import Path

from workbench.tables.toml import parse_toml


def test_a_no_break_space_is_a_space_except_in_a_string():
    text = 'sets\xa0=\xa02\ntitle\xa0=\xa0"Pod\xa0A"\n'
    assert parse_toml(text, Path("plan.toml")) == {"sets": 2, "title": "Pod\xa0A"}
