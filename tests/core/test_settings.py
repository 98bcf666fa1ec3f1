from typing import Annotated, Literal

import pytest

from workbench.core.errors import SettingError
from workbench.core.settings import About, Seed, Settings, between


class Example(Settings):
    model: Annotated[Literal["a", "b"], About("Model", "")] = "a"
    window: Annotated[float, between(0.001, 1), About("Window", "", "s", when=("model", ("b",)))]
    smooth: Annotated[bool, About("Smooth", "")] = True
    seed: Seed = 0


EXAMPLE = Example(window=0.01)


def test_values_can_be_given_as_text():
    changed = EXAMPLE.changed({"model": "b", "window": "2e-3", "smooth": "false", "seed": "7"})
    assert changed == Example(model="b", window=0.002, smooth=False, seed=7)


@pytest.mark.parametrize(
    ("name", "value", "advice"),
    [
        ("window", "2", "less than or equal to 1"),
        ("window", "nan", "finite"),
        ("window", "0,5", "number"),
        ("model", "c", "'a' or 'b'"),
        ("seed", "1.5", "whole number"),
        ("widnow", "1", "model, window, smooth, seed"),
    ],
)
def test_a_bad_setting_is_named_with_what_would_do(name, value, advice):
    with pytest.raises(SettingError, match=f"'{name}'.*{advice}"):
        EXAMPLE.changed({name: value})


def test_the_table_describes_its_fields():
    assert Example.about("window").unit == "s"
    assert Example.limits("window") == (0.001, 1)
    assert not EXAMPLE.matters("window")
    assert EXAMPLE.changed({"model": "b"}).matters("window")
