"""Command lines for people to paste into a shell."""

import os
import re
import shlex
import sys
from collections.abc import Sequence

# Control characters act when pasted, and a surrogate (a byte that is not UTF-8) cannot go on the clipboard.
_UNPASTABLE = r"\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff"


def quote_command(args: Sequence[str]) -> str:
    return quote_for_powershell(args) if sys.platform == "win32" else quote_for_posix(args)


def quote_for_posix(args: Sequence[str]) -> str:
    return " ".join(_posix_word(arg) for arg in args)


def quote_for_powershell(args: Sequence[str]) -> str:
    """Double quotes are used, so that all but the rarest names work in cmd.exe too."""
    line = " ".join(_powershell_word(arg) for arg in args)
    return f"& {line}" if line.startswith('"') else line


def _posix_word(arg: str) -> str:
    if arg.startswith("="):  # zsh would look up a command of that name
        return "\\=" + _posix_word(arg[1:])
    word = ""
    for index, piece in enumerate(re.split(f"([{_UNPASTABLE}]+)", arg)):
        if index % 2:
            # printf rather than $'…', which dash and fish lack.
            octal = "".join(f"\\{byte:03o}" for byte in os.fsencode(piece))
            word += f"\"$(printf '{octal}')\""
        elif piece:
            word += shlex.quote(piece)
    return word or "''"


def _powershell_word(arg: str) -> str:
    if re.fullmatch(r"(--[\w-]+=)?[\w./\\:][\w./\\:-]*|--[\w-]+|-\w|-[\d.]+", arg, re.ASCII):
        return arg
    escaped = re.sub('[`$"“”„]', r"`\g<0>", arg)  # PowerShell takes curly quotes for straight ones
    escaped = re.sub(f"[\\n{_UNPASTABLE}]", lambda found: f"$([char]0x{ord(found[0]):X})", escaped)
    return f'"{escaped}"'
