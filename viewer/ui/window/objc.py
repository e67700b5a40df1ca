"""Calling Objective-C from Python through ctypes, as far as cocoa.py needs it."""

from collections.abc import Callable
from ctypes import CDLL, CFUNCTYPE, c_bool, c_char_p, c_void_p
from typing import Any

_installed_methods: list[object] = []  # kept alive here, since the runtime holds only their addresses


class Runtime:
    """The Objective-C runtime. Objects and classes are their addresses, as integers."""

    def __init__(self) -> None:
        self._library = library = CDLL("/usr/lib/libobjc.A.dylib")
        self.find_class = CFUNCTYPE(c_void_p, c_char_p)(("objc_getClass", library))
        self._selector = CFUNCTYPE(c_void_p, c_char_p)(("sel_registerName", library))
        self._replace = CFUNCTYPE(c_bool, c_void_p, c_void_p, c_void_p, c_char_p)(("class_replaceMethod", library))

    def set_method(self, owner: bytes, name: bytes, function: Callable[..., None]) -> None:
        """Add a method to the class `owner`, or replace it. The method must take only objects and return nothing."""
        argument_count = name.count(b":")
        prototype = CFUNCTYPE(None, c_void_p, c_void_p, *[c_void_p] * argument_count)
        method = prototype(lambda _self, _selector, *objects: function(*objects))
        _installed_methods.append(method)
        signature = b"v@:" + b"@" * argument_count  # returns void; takes self, the selector, and the objects
        self._replace(self.find_class(owner), self._selector(name), method, signature)

    def send(self, result: Any, receiver: int, message: bytes, *args: Any) -> Any:
        """Send a message to an object. `result` is the ctypes type that it returns, and `args` are ctypes values.

        On Apple silicon, objc_msgSend must be called with each method's exact prototype.
        """
        prototype = CFUNCTYPE(result, c_void_p, c_void_p, *(type(arg) for arg in args))
        return prototype(("objc_msgSend", self._library))(receiver, self._selector(message), *args)
