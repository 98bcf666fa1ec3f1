import pytest

from workbench.audio.calibration import Calibration, Chain
from workbench.audio.response import Response, read_response
from workbench.core.errors import WorkbenchError


@pytest.mark.parametrize(
    "text",
    [
        "Frequency (Hz),Sensitivity (dB re 1 V/µPa)\n100,-170.5\n20000,-176.5\n",
        "Unit 12, made 2024\n\nFreq [kHz];RVS\n20;−176,5\n0,1;−170,5\n",
        "100\t-170.5\n20000\t-176.5\n",
        "# from the maker\nf (kHz)   M (dB)\n  0.1   -170,5\n 20     -176,5\n",
        "Sensitivity,Uncertainty (dB),Frequency\ndB,dB,kHz\n-170.5,1,0.1\n-176.5,1,20\n",
        '"","hz","db"\n"1",100,-170.5\n"2",2e4,-176.5\n',
        "100 Hz, -170.5 dB\n20 kHz, -176.5 dB\n",
    ],
)
def test_a_curve_reads_however_it_was_saved(tmp_path, text):
    (tmp_path / "curve").write_text(text, "utf-16")
    assert read_response(tmp_path / "curve") == Response((100, 20_000), (-170.5, -176.5))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not a response curve|empty"),
        ("1,-170\n100,-176\n", "Hz or kHz"),
        ("Hz,dB\n100,-170\n100,-171\n", "different frequencies"),
        ("Hz,dB\n100,-170\n200,171\n300,-170\n", "minus sign"),
        ("Hz,dB\n100,low\n200,-170\n300,-170\n", "line 2"),
        ("Hz,dB\n100,-170,5\n200,-171,5\n", "decimal comma"),
        ("100;-170;-171\n2000;-170;-172\n", "several columns"),
    ],
)
def test_a_doubtful_curve_is_refused(tmp_path, text, cause):
    (tmp_path / "curve").write_text(text, "utf-8")
    with pytest.raises(WorkbenchError, match=cause):
        read_response(tmp_path / "curve")


@pytest.mark.parametrize("decibels", [(-170, -176), (0, -6), (170, 176)])
def test_a_duller_hydrophone_means_a_louder_sound(decibels):
    corrections = Response((250, 10_250), decibels).correction([0, 5250, 99_000])
    assert corrections.tolist() == pytest.approx([0, 3, 6])


def test_a_hydrophones_curve_replaces_the_sensitivity_in_a_chain():
    curve = Response((250, 1000), (-170, -176))
    assert Calibration(180, Chain(-180, 0, 1)).with_response(curve).full_scale == 170
