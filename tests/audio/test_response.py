import pytest

from tests.support import tone
from workbench.audio.calibration import Calibration, Chain, remember, remembered
from workbench.audio.response import Response, read_response
from workbench.audio.sound import Clip
from workbench.core.errors import WorkbenchError
from workbench.pictures.analyses import Spectrogram, on_log_axis
from workbench.pictures.display import DisplaySettings
from workbench.pictures.region import Region
from workbench.pictures.render import Scene, render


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
        "\t100\t\t-170.5\n\t20000\t-176.5\n",
        "100\t-170.5\n100\t-170.5\n20000   -176.5\n",
        "# Exported: 2024-05-28\n100,-170.5\n20000,-176.5\n",
        "100;G:-170.5\n20000;G:-176.5\n",
    ],
)
def test_a_curve_reads_however_it_was_saved(tmp_path, text):
    (tmp_path / "curve").write_text(text, "utf-16")
    assert read_response(tmp_path / "curve") == Response((100, 20_000), (-170.5, -176.5))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not a response curve|empty"),
        ("5.000;G:-180.0\n7.000;G:-186.0\n", "Hz or kHz"),
        ("1,-170\n100,-176\n", "Hz or kHz"),
        ("Hz,dB\n100,-170\n100,-171\n", "different frequencies"),
        ("Hz,dB\n100,-170\n200,171\n300,-170\n", "minus sign"),
        ("Hz,dB\n100,low\n200,-170\n300,-170\n", "line 2"),
        ("Hz,dB\n100,-170,5\n200,-171,5\n", "decimal comma"),
        ("100;-170;-171\n2000;-170;-172\n", "several columns"),
        ("100;-170\n2000;-170\n3000,-171\n", "line 3"),
        ("Hz,dB\n1000,54\n30000,29\n", "does not say what its values"),
        ("Hz,dB re 1 V/uPa\n1000,170\n30000,176\n", "minus sign"),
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


@pytest.mark.parametrize(
    ("name", "heading", "values", "correction"),
    [
        ("a.tf", "", (54, 29), -25),
        ("a.TF", "", (3, -2), -5),
        ("a.csv", "Hz\tdB re 1 µPa/count\n", (30, 20), -10),
        ("a.csv", "Hz\tRelative response (dB)\n", (-45, -55), 10),
        ("a.csv", "Hz\tdB re 1 V/µPa\n", (-30, -20), -10),
    ],
)
def test_a_curves_meaning_comes_from_its_format(tmp_path, name, heading, values, correction):
    (tmp_path / name).write_text(f"{heading}1000\t{values[0]}\n30000\t{values[1]}\n", "utf-8")
    curve = read_response(tmp_path / name)
    assert curve.correction(30_000) - curve.correction(1000) == correction
    remember("hydrophone", Calibration(170, response=curve))
    assert remembered()["hydrophone"].response == curve


def test_a_row_without_a_value_is_named(tmp_path):
    (tmp_path / "curve").write_text("Hz,dB\n100,-170\n200,NA\n300,\n4000,-171\n")
    assert "3, 4." in read_response(tmp_path / "curve").notices[0]


@pytest.mark.parametrize(
    "analysis", [Spectrogram(48_000, 512), on_log_axis(Region(0, 9600, 0.0, 24_000.0), 48_000, 32)]
)
def test_a_picture_is_corrected_as_the_tables_are(analysis):
    sound, region = Clip(tone(9000, 0.2, 48_000), 48_000), Region(2000, 6000, 4000.0, 20_000.0)
    plain, corrected = (
        render(Scene(sound, response=curve), analysis, region, (20, 200), DisplaySettings()).levels
        for curve in (None, Response((250, 8000, 10_000, 12_000), (-170, -182, -182, -170)))
    )
    assert corrected.max() - plain.max() == pytest.approx(12, abs=0.01)


def test_a_hydrophones_curve_replaces_the_sensitivity_in_a_chain():
    curve = Response((250, 1000), (-170, -176))
    assert Calibration(180, Chain(-180, 0, 1)).with_response(curve).full_scale == 170
