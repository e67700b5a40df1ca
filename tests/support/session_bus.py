"""A D-Bus session bus of a test's own, and a mock screen saver to put on it."""

import shutil
import subprocess
import sys
import tempfile
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

# With no folder of services, so that the bus can't start any of the user's own.
BUS_CONFIGURATION = """<busconfig><type>session</type><listen>unix:dir={folder}</listen><policy context="default">
<allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/></policy></busconfig>"""
GNOME, FREEDESKTOP = "org.gnome.SessionManager", "org.freedesktop.ScreenSaver"


@contextmanager
def session_bus():
    """Gives the bus's process and its address, or skips the test where there can be none."""
    if sys.platform != "linux" or not shutil.which("dbus-daemon"):
        pytest.skip("needs Linux and dbus-daemon")
    with tempfile.TemporaryDirectory() as folder:  # pytest's folders have names too long for a socket
        configuration = Path(folder, "bus.conf")
        configuration.write_text(BUS_CONFIGURATION.format(folder=folder))
        command = ["dbus-daemon", f"--config-file={configuration}", "--nofork", "--print-address"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as daemon:
            try:
                yield daemon, daemon.stdout.readline().strip()
            finally:
                daemon.kill()


class ScreenSaver:
    """A desktop's service that hands out cookies, and knows which requests stand."""

    def __init__(self, name, address):
        from jeepney import message_bus
        from jeepney.io.blocking import open_dbus_connection

        self.calls = []
        self.requests = {}  # the sender of each cookie
        self.answers = True
        self._running = True
        self._connection = open_dbus_connection(address, auth_timeout=30)
        self._observer = open_dbus_connection(address, auth_timeout=30)
        self._connection.send_and_get_reply(message_bus.RequestName(name))
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()

    def _serve(self):
        from jeepney import HeaderFields, MessageType, new_method_return

        while self._running:
            with suppress(TimeoutError):
                call = self._connection.receive(timeout=0.05)
                if call.header.message_type != MessageType.method_call:
                    continue
                method = call.header.fields[HeaderFields.member].lower()
                self.calls.append((method, call.body))
                if method == "inhibit":
                    cookie = len(self.calls)
                    self.requests[cookie] = call.header.fields[HeaderFields.sender]
                    reply = new_method_return(call, "u", (cookie,))
                else:
                    del self.requests[call.body[0]]
                    reply = new_method_return(call)
                if self.answers:
                    self._connection.send(reply)

    def is_inhibited(self):
        """As on a real desktop, a request counts only while its sender is on the bus."""
        return any(self._observer.bus_proxy.NameHasOwner(sender)[0] for sender in list(self.requests.values()))

    def close(self):
        self._running = False
        self._thread.join()
        self._connection.close()
        self._observer.close()
