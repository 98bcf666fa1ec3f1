from pathlib import Path

import numpy as np
import soundfile

TABLE = """\
Selection,Channel,Begin Time (s),End Time (s),Low Freq (Hz),High Freq (Hz),Begin File,File Offset (s),Label
1,1,0,1,100,900,other.wav,0,x
2,2,60.125,60.375,2000,20000,sea.wav,0.125,../sifflé
"""  # noqa: E501


def table(text=TABLE):
    Path("table.csv").write_text(text, encoding="utf-8")
    return "table.csv"


def test_either_format_is_printed(run):
    assert run("selections", table("1\t2\té\n\\\t3\t4")).stdout.splitlines()[1:] == [
        "1\tSpectrogram 1\t1\t1.0\t2.0\t3.0\t4.0\té"
    ]
    assert "covers 2 recordings" in run("selections", table(), "--to", "audacity").stderr
    own = run("selections", table(), "--to", "audacity", "--recording", "sea.wav")
    assert own.stdout == "0.125\t0.375\t../sifflé\n\\\t2000.0\t8000.0\n"
    assert "\t2000.0\t8000.0\t" in run("selections", table(), "--recording", "sea.wav").stdout


def test_a_missing_table_is_a_message(run):
    result = run("selections", "gone.txt")
    assert (result.exit_code, result.stdout) == (1, "")
    assert "Cannot read gone.txt" in result.stderr


def test_each_selection_of_the_file_gets_stems_that_add_up_to_it(run, stereo):
    result = run("separate", "sea.wav", "--out", "out", "--selections", table())
    [folder] = Path("out/sea").iterdir()
    assert (result.exit_code, folder.name) == (0, "002 .._sifflé")
    total = sum(soundfile.read(stem)[0] for stem in folder.glob("*.wav"))
    np.testing.assert_allclose(total, stereo[2000:6000, 1], atol=1e-6)


def test_a_selection_that_fails_does_not_stop_the_rest(run):
    labels = table("0.1\t0.1\tpoint\n9\t10\tlate\n0\t0.3\tfine\n")
    result = run("separate", "sea.wav", "--out", "out", "--selections", labels)
    assert (result.exit_code, result.stdout) == (1, f"{Path('out/sea/003 fine')}\n")
    assert "selection 1: It is a point" in result.stderr
    assert "selection 2: sea.wav has no samples" in result.stderr


def test_a_table_for_other_files_or_a_second_span_is_refused(run):
    words = "separate", "sea.wav", "--out", "out", "--selections"
    assert "it is for other.wav, b.wav" in run(*words, table(TABLE.replace("sea", "b"))).stderr
    assert run(*words, table(), "--start", "0").exit_code == 2
    assert not Path("out").exists()
