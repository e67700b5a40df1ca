import os
import shutil
import subprocess
import sys

import pytest

from viewer.desktop.shell import quote_command, quote_for_powershell

WORDS = ["", "a b", "it's", '"', "$HOME `id` !! \\ * ~", "a\nb\n", "全景", "caf\udce9\udcff\n", "\t\r\x1b1", "=ls", "="]


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX shells")
@pytest.mark.parametrize("shell", [shell for shell in ("sh", "dash", "bash", "zsh") if shutil.which(shell)])
def test_the_shell_reads_back_every_word(shell):
    line = quote_command(["printf", r"%s\0", *WORDS]).encode("utf-8")
    output = subprocess.run([shell, "-c", line], capture_output=True, check=True).stdout
    assert output.split(b"\0")[:-1] == [os.fsencode(word) for word in WORDS]


def test_plain_words_stay_plain():
    assert quote_command(["equiview", "a.jpg", "--yaw", "-12.5"]) == "equiview a.jpg --yaw -12.5"


@pytest.mark.parametrize(
    ("word", "quoted"),
    [
        (r"C:\Photos\a.jpg", r"C:\Photos\a.jpg"),
        (r"C:\My Photos\it's & more.jpg", '"C:\\My Photos\\it\'s & more.jpg"'),
        ("$5 `“a”.jpg", '"`$5 ```“a`”.jpg"'),
        ("--pose=1,2", '"--pose=1,2"'),
        ("a\ud800", '"a$([char]0xD800)"'),
    ],
)
def test_powershell(word, quoted):
    assert quote_for_powershell(["equiview", word]) == f"equiview {quoted}"


def test_powershell_needs_an_operator_to_run_a_quoted_name():
    assert quote_for_powershell([r"C:\My Apps\equiview.exe"]) == r'& "C:\My Apps\equiview.exe"'
