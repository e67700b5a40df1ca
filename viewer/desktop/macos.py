"""Finder's "open" events, which never reach argv and which GLFW does not pass on."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

_REPLY_SUCCESS = 0  # NSApplicationDelegateReplySuccess

_methods: list[object] = []  # the runtime holds only their addresses


def watch_open_events(callback: Callable[[list[Path]], None]) -> None:
    """Call between importing glfw and `glfw.init()`, inside which the files that launched us arrive.

    `callback` runs on the main thread, in the midst of event handling: it should only queue.
    """
    from ctypes import CFUNCTYPE, c_char_p, c_ulong, c_void_p

    runtime = _Runtime()
    delegate_class = runtime.find_class(b"GLFWApplicationDelegate")
    if not delegate_class:
        return

    def open_files(_delegate: int, _selector: int, application: int, names: int) -> None:
        count = runtime.send(c_ulong, names, b"count")
        strings = [runtime.send(c_void_p, names, b"objectAtIndex:", c_ulong(index)) for index in range(count)]
        paths = [Path(os.fsdecode(runtime.send(c_char_p, string, b"fileSystemRepresentation"))) for string in strings]
        runtime.send(None, application, b"replyToOpenOrPrint:", c_ulong(_REPLY_SUCCESS))
        callback(paths)

    method = CFUNCTYPE(None, c_void_p, c_void_p, c_void_p, c_void_p)(open_files)
    _methods.append(method)
    runtime.add_method(delegate_class, b"application:openFiles:", method, b"v@:@@")
    _ignore_command_line(runtime)


def _ignore_command_line(runtime: "_Runtime") -> None:
    """AppKit would otherwise send the words of our own command line as files to open."""
    from ctypes import c_char_p, c_void_p

    def string(text: bytes) -> c_void_p:
        return c_void_p(
            runtime.send(c_void_p, runtime.find_class(b"NSString"), b"stringWithUTF8String:", c_char_p(text))
        )

    entry = string(b"NO"), string(b"NSTreatUnknownArgumentsAsOpen")
    settings = runtime.send(c_void_p, runtime.find_class(b"NSDictionary"), b"dictionaryWithObject:forKey:", *entry)
    defaults = runtime.send(c_void_p, runtime.find_class(b"NSUserDefaults"), b"standardUserDefaults")
    runtime.send(None, defaults, b"registerDefaults:", c_void_p(settings))


class _Runtime:
    """The little we need of the Objective-C runtime."""

    def __init__(self) -> None:
        from ctypes import CDLL, CFUNCTYPE, c_bool, c_char_p, c_void_p

        self._library = library = CDLL("/usr/lib/libobjc.A.dylib")
        self.find_class = CFUNCTYPE(c_void_p, c_char_p)(("objc_getClass", library))
        self._selector = CFUNCTYPE(c_void_p, c_char_p)(("sel_registerName", library))
        self._add_method = CFUNCTYPE(c_bool, c_void_p, c_void_p, c_void_p, c_char_p)(("class_addMethod", library))

    def add_method(self, owner: int, name: bytes, method: object, signature: bytes) -> None:
        self._add_method(owner, self._selector(name), method, signature)

    def send(self, result: Any, receiver: int, message: bytes, *args: Any) -> Any:
        """On Apple silicon, objc_msgSend must be called with each method's exact prototype."""
        from ctypes import CFUNCTYPE, c_void_p

        prototype = CFUNCTYPE(result, c_void_p, c_void_p, *(type(arg) for arg in args))
        return prototype(("objc_msgSend", self._library))(receiver, self._selector(message), *args)
