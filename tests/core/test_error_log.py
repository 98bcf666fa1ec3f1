from click.testing import CliRunner

from workbench import cli
from workbench.cli import info
from workbench.core.error_log import explain, log_path
from workbench.core.errors import WorkbenchError
from workbench.core.version import VERSION


def test_a_foreseen_error_is_only_told():
    assert explain(WorkbenchError("The disk is full.")) == "The disk is full."
    assert not log_path().exists()


def test_a_command_that_fails_unexpectedly_names_a_log_with_the_traceback(monkeypatch):
    monkeypatch.setattr(info, "open_as_channels", lambda *_: 1 / 0)
    result = CliRunner().invoke(cli.workbench, ["info", "a.wav"])
    assert result.exit_code == 1
    assert str(log_path()) in result.stderr
    assert "Traceback" not in result.stderr
    assert all(part in log_path().read_text() for part in (VERSION, "Traceback", "ZeroDivision"))


def test_a_log_that_cannot_be_written_hides_nothing(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("WORKBENCH_HOME", str(tmp_path / "file"))
    assert explain(KeyError("x")) == "Something went wrong (KeyError('x'))."
