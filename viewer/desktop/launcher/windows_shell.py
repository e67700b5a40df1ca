"""The calls into the Windows shell that the standard library lacks."""

import contextlib
import ctypes
import uuid
from ctypes import POINTER, byref, c_int, c_void_p, c_wchar_p
from pathlib import Path
from typing import Any

_CLSID_SHELL_LINK = "00021401-0000-0000-c000-000000000046"
_IID_SHELL_LINK_W = "000214f9-0000-0000-c000-000000000046"
_IID_PERSIST_FILE = "0000010b-0000-0000-c000-000000000046"
_CLSCTX_INPROC_SERVER = 1
_INSUFFICIENT_BUFFER = 122
_SHCNE_ASSOCCHANGED = 0x08000000

# Indices into the method tables of IUnknown, IShellLinkW and IPersistFile.
_QUERY_INTERFACE, _RELEASE = 0, 2
_SET_ARGUMENTS, _SET_ICON_LOCATION, _SET_PATH = 11, 17, 20
_SAVE = 6

_ctypes: Any = ctypes  # its Windows half is unknown to a type checker on another system


def create_shortcut(file: Path, program: str, arguments: str, icon: Path) -> None:
    """Write a .lnk file. It uses IShellLinkW, since WScript.Shell mangles names outside the system's code page."""
    link = c_void_p()
    storage = c_void_p()
    with contextlib.ExitStack() as cleanup:
        if _ctypes.windll.ole32.CoInitialize(None) >= 0:  # it fails if this thread has COM in another mode
            cleanup.callback(_ctypes.windll.ole32.CoUninitialize)
        _ctypes.oledll.ole32.CoCreateInstance(
            _guid(_CLSID_SHELL_LINK), None, _CLSCTX_INPROC_SERVER, _guid(_IID_SHELL_LINK_W), byref(link)
        )
        cleanup.callback(_call, link, _RELEASE)
        _call(link, _SET_PATH, c_wchar_p(program))
        _call(link, _SET_ARGUMENTS, c_wchar_p(arguments))
        _call(link, _SET_ICON_LOCATION, c_wchar_p(str(icon)), c_int(0))
        _call(link, _QUERY_INTERFACE, ctypes.pointer(_guid(_IID_PERSIST_FILE)), ctypes.pointer(storage))
        cleanup.callback(_call, storage, _RELEASE)
        _call(storage, _SAVE, c_wchar_p(str(file)), c_int(True))


def is_packaged() -> bool:
    """Return whether this process belongs to an app from the Microsoft Store."""
    get_name = getattr(_ctypes.windll.kernel32, "GetCurrentPackageFullName", None)
    # Given no room for the name, it asks for more only if there is a package.
    return get_name is not None and get_name(byref(c_int(0)), None) == _INSUFFICIENT_BUFFER


def announce_associations() -> None:
    """Have Explorer read "Open with" again."""
    _ctypes.windll.shell32.SHChangeNotify(_SHCNE_ASSOCCHANGED, 0, None, None)


def _guid(text: str) -> Any:
    return (ctypes.c_ubyte * 16).from_buffer_copy(uuid.UUID(text).bytes_le)


def _call(interface: c_void_p, index: int, *args: Any) -> None:
    """Call a COM method. ctypes raises OSError if it fails."""
    methods = ctypes.cast(interface, POINTER(POINTER(c_void_p)))[0]
    prototype = _ctypes.WINFUNCTYPE(_ctypes.HRESULT, c_void_p, *(type(arg) for arg in args))
    method = prototype(methods[index])
    method(interface, *args)
