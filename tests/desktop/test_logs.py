import logging
import os
import subprocess
import sys
import tempfile

import pytest

from tests.support import truth
from viewer.cli.main import main
from viewer.core.errors import PanoramaError, explain
from viewer.desktop.folders import state_folder
from viewer.desktop.logs import logging_errors

ON_A_THREAD = """
def faulty():
    assert False
def fault():
    thread = threading.Thread(target=faulty, name="helper")
    thread.start()
    thread.join()
"""
WHERE_PYTHON_IGNORES_IT = """
def faulty(self):
    assert False
def fault():
    type("Doomed", (), {"__del__": faulty})()
"""


def log_a_bug():
    with logging_errors() as error_log:
        try:
            {}["oops"]
        except KeyError as error:
            explain(error)
    return error_log.path


@pytest.mark.parametrize("fault", [ON_A_THREAD, WHERE_PYTHON_IGNORES_IT], ids=["thread", "unraisable"])
def test_an_uncaught_error_is_one_line_and_reaches_the_log(fault):
    code = f"import threading, viewer.cli.main as cli\n{fault}\ncli.answer = lambda line: fault()\ncli.run()"
    environment = {**os.environ, "PYTHONIOENCODING": "utf-8"}
    done = subprocess.run([sys.executable, "-c", code, "--version"], capture_output=True, env=environment)
    line, pointer = done.stderr.decode().splitlines()
    log = state_folder() / "errors.log"
    assert "a bug of its own (AssertionError)" in line and pointer.endswith(str(log))
    assert "Traceback" in log.read_text() and "in faulty" in log.read_text()
    assert ("thread helper" in log.read_text()) == (fault is ON_A_THREAD)


def test_errors_are_appended_until_the_log_is_large():
    log = log_a_bug()
    assert log_a_bug() == log == state_folder() / "errors.log"
    assert log.read_text().count("in log_a_bug") == 2
    log.write_bytes(bytes(2 << 20))
    log_a_bug()
    assert log.read_text().count("in log_a_bug") == 1 and log.stat().st_size < 10_000


def test_a_state_folder_that_cannot_be_written_gives_way_to_a_temporary_file(tmp_path, monkeypatch):
    (tmp_path / "a file").touch()
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "a file"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    log = log_a_bug()
    assert log.parent == tmp_path and "in log_a_bug" in log.read_text()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "a file"))
    assert log_a_bug() is None


@pytest.mark.parametrize("error", [PanoramaError("damaged"), MemoryError(), OSError(28, "No space left on device")])
def test_a_fault_of_the_file_or_the_machine_is_not_logged(error):
    with logging_errors() as error_log:
        assert "bug" not in explain(error)
    assert error_log.path is None and not state_folder().exists()


@pytest.mark.parametrize(
    ("name", "decoder"), [("a.jpg", "JpegDecoder"), ("a.png", "PillowDecoder"), ("a.tif", "StreamDecoder")]
)
def test_verbose_names_the_decoder_and_the_plan_and_says_why(tmp_path, capsys, name, decoder):
    path = truth.save(truth.sphere((64, 32)), tmp_path / name)
    assert main(["--verbose", "--info", str(path)]) == 0
    out, err = capsys.readouterr()
    assert f"read by {decoder}, because" in err and f"{name}: the preview, then full detail" in err
    assert main(["--info", str(path)]) == 0
    assert capsys.readouterr() == (out, "")
    assert not logging.getLogger("viewer").handlers and not (state_folder() / "errors.log").exists()
