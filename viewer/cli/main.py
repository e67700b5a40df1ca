"""The `equiview` command: it reads the arguments, does the one thing that they ask for, and gives the exit code."""

import gc
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from typing import NoReturn

from viewer.cli.arguments import WrongCall, parse
from viewer.core.errors import explain
from viewer.core.options import Options
from viewer.desktop.alert import alert
from viewer.desktop.logs import ErrorLog, log_uncaught_errors, logging_decisions, logging_errors
from viewer.desktop.terminal import answer, say
from viewer.version import VERSION

# Exit codes.
_FAILURE = 1
_WRONG_CALL = 2
_INTERRUPTED = 130


def main(arguments: Sequence[str]) -> int:
    """Carry out a command line, and return its exit code."""
    windowed = False
    with logging_errors() as error_log:
        try:
            call, options = parse(arguments)
            windowed = _opens_window(call)
            with logging_decisions() if call.verbose else nullcontext():
                code = _run_command(call, options)
        except BrokenPipeError:
            return _FAILURE
        except KeyboardInterrupt:
            return _INTERRUPTED
        except WrongCall as error:
            say(str(error))
            return _WRONG_CALL
        except Exception as error:
            _report_fatal(error, error_log, windowed)
            return _FAILURE
        if error_log.path:
            say(f"the details of the bug are in {error_log.path}")
        return code


def run() -> NoReturn:
    """The process's entry point: it sets up what belongs to the whole process, runs `main` and exits."""
    # What matters of the decoders' own warnings becomes a note. Appended, this filter yields to PYTHONWARNINGS.
    warnings.simplefilter("ignore", append=True)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy would start a spinning thread for every core
    if sys.stdout and hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    gc.set_threshold(50_000)  # start-up makes many objects and no garbage
    log_uncaught_errors()
    code = main(sys.argv[1:])
    with suppress(OSError, AttributeError):
        sys.stdout.flush()
    # A decoder may still be at work in C on an abandoned file, and tearing Python down under it can crash.
    os._exit(code)


def _opens_window(call: Namespace) -> bool:
    other_commands = call.version, call.diagnose, call.install, call.uninstall, call.info, call.output is not None
    return not any(other_commands)


def _run_command(call: Namespace, options: Options) -> int:
    """Do what the arguments ask for. Each command imports its own part, since glfw, moderngl and Pillow are heavy."""
    if call.version:
        answer(f"equiview {VERSION}")
        return 0
    if call.diagnose:
        from viewer.cli.diagnose import diagnose

        return diagnose()
    if call.install or call.uninstall:
        from viewer.desktop.launcher import install as launcher

        answer(launcher.install() if call.install else launcher.uninstall())
        return 0
    if call.info:
        from viewer.cli.batch import print_info

        return print_info(call.paths, options)
    if call.output is not None:
        from viewer.cli.batch import write_outputs

        return write_outputs(call.paths, options, call.output, call.sphere)
    from viewer.app.launch import launch

    return launch(call.paths, options)


def _report_fatal(error: Exception, error_log: ErrorLog, windowed: bool) -> None:
    """Say why the program ends, in a message box too if it was to open a window."""
    message = explain(error)
    if error_log.path:
        message += f"; the details are in {error_log.path}"
    say(message)
    if windowed:
        alert(message)
