"""`--diagnose` must notice a decoder that is broken, whichever library it is in."""

import subprocess
import sys

import pytest

from viewer.cli.known_files import KNOWN_FILES
from viewer.core.errors import PanoramaError
from viewer.resources import resource
from viewer.sources.files.identify import Format, identify
from viewer.sources.files.input_file import InputFile

VIDEOS = {file.title for file in KNOWN_FILES if "video" in file.title}
HEICS = {"HEIC", "HEIC of 10 bits"}
WITHOUT_GPL = "sys.modules.update(av=None, pillow_heif=None, miniaudio=None)"


def diagnose(fault):
    code = f"import sys\n{fault}\nimport viewer.cli.main as main; main.run()"
    result = subprocess.run(
        [sys.executable, "-c", code, "--diagnose"], capture_output=True, text=True, errors="replace"
    )
    assert "The known views came out right" in result.stdout, result.stdout + result.stderr
    return result


def titles(result, verdict):
    return {line.partition(":")[0].strip() for line in result.stdout.splitlines() if f": {verdict}" in line}


def known(file_name):
    return next(file for file in KNOWN_FILES if file.file_name == file_name)


def test_there_is_a_known_file_of_every_format():
    formats = set()
    for file in KNOWN_FILES:
        with InputFile(resource("assets", "decoder_samples") / file.file_name) as opened:
            formats.add(identify(opened))
    assert formats == set(Format) - {Format.CONFIG}


@pytest.mark.parametrize("file", KNOWN_FILES, ids=lambda file: file.file_name)
def test_a_known_file_opens_right(file):
    assert not file.left_out and file.check() is None


@pytest.mark.parametrize(
    ("fault", "failing"),
    [
        ("import av; av.open = lambda file: None", VIDEOS),  # as when a new release drops a keyword
        ("import av; av.AudioResampler = None", VIDEOS),  # the sound alone
        ("sys.modules['OpenEXR'] = None", {"OpenEXR"}),
        (WITHOUT_GPL, VIDEOS | HEICS),
    ],
    ids=["video", "sound", "a missing library", "missing outside a bundle"],
)
def test_a_broken_decoder_is_named_and_gives_exit_code_1(fault, failing):
    result = diagnose(fault)
    assert result.returncode == 1 and titles(result, "FAILED") == failing and "did NOT all open" in result.stdout


def test_a_decoder_left_out_of_a_bundle_is_no_failure():
    result = diagnose(f"sys.frozen = True; {WITHOUT_GPL}")
    assert result.returncode == 0 and titles(result, "left out") == VIDEOS | HEICS


def test_wrong_colours_are_noticed(monkeypatch):
    import imagecodecs

    decode = imagecodecs.jpegxl_decode
    monkeypatch.setattr(imagecodecs, "jpegxl_decode", lambda *data, **more: decode(*data, **more)[..., ::-1])
    with pytest.raises(PanoramaError, match="wrong colours"):
        known("8-bit.jxl").check()
