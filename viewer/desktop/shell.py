"""Command lines for people to paste into a shell."""

import os
import re
import shlex
import sys
from collections.abc import Sequence

# Control characters act when pasted, and a surrogate (a byte that is not UTF-8) cannot go on the clipboard.
_UNPASTABLE = r"\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff"
# What PowerShell passes on unchanged without quotes: a plain name or path (perhaps as an option's value), a long
# option, a short option, or a negative number.
_POWERSHELL_BARE_WORD = r"(--[\w-]+=)?[\w./\\:][\w./\\:-]*|--[\w-]+|-\w|-[\d.]+"


def quote_command(args: Sequence[str]) -> str:
    """Join arguments into a line for this system's usual shell."""
    return quote_for_powershell(args) if sys.platform == "win32" else quote_for_posix(args)


def quote_for_posix(args: Sequence[str]) -> str:
    """Join arguments into a line that sh, bash, zsh and fish all read alike."""
    return " ".join(_posix_word(arg) for arg in args)


def quote_for_powershell(args: Sequence[str]) -> str:
    """Join arguments into a line for PowerShell. It uses double quotes, so that most lines work in cmd.exe too."""
    line = " ".join(_powershell_word(arg) for arg in args)
    return f"& {line}" if line.startswith('"') else line  # without &, a quoted name is a string and not a command


def _posix_word(arg: str) -> str:
    if arg.startswith("="):  # zsh would look up a command of that name
        return "\\=" + _posix_word(arg[1:])
    word = ""
    for index, piece in enumerate(re.split(f"([{_UNPASTABLE}]+)", arg)):
        if index % 2:  # re.split puts what matched at the odd places
            # printf rather than $'…', which dash and fish lack.
            octal = "".join(f"\\{byte:03o}" for byte in os.fsencode(piece))
            word += f"\"$(printf '{octal}')\""
        elif piece:
            word += shlex.quote(piece)
    return word or "''"


def _powershell_word(arg: str) -> str:
    if re.fullmatch(_POWERSHELL_BARE_WORD, arg, re.ASCII):
        return arg
    escaped = re.sub('[`$"“”„]', r"`\g<0>", arg)  # PowerShell takes curly quotes for straight ones
    escaped = re.sub(f"[\\n{_UNPASTABLE}]", lambda found: f"$([char]0x{ord(found[0]):X})", escaped)
    return f'"{escaped}"'
