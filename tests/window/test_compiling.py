"""The sound device's thread needs Python's lock, so compiling a shader must not keep it."""

import os
import subprocess
import sys

import pytest

# With a switch interval this long, the other thread runs only when the main one lets go of the lock by itself.
PROGRAM = """
import sys, threading, time
from viewer.gpu import window_loader
from viewer.gpu.graphics import shader_source, window_graphics
from viewer.ui.window.window import Window

if sys.argv[1] == "without":
    window_loader._MAY_COMPILE.clear()
context = window_graphics(Window((64, 64), None, False).address).context
defines = "PROJECTION RECTILINEAR", "LAYOUT layouts/whole.glsl", "FINE"
sources = shader_source("panorama.vert", defines), shader_source("panorama.frag", defines)
turns = []

def take_turns():
    while True:
        time.sleep(0.0002)
        turns.append(None)

sys.setswitchinterval(100)
threading.Thread(target=take_turns, daemon=True).start()
before = len(turns)
for attempt in range(5):
    context.vertex_array(context.program(*sources), []).render(vertices=3)
print(len(turns) - before)
"""


@pytest.mark.parametrize("callbacks", ["with", "without"])
def test_other_threads_run_while_the_window_compiles_a_shader(desk, callbacks):
    variables = os.environ | {"DISPLAY": desk.name, "MESA_SHADER_CACHE_DISABLE": "true"}
    done = subprocess.run([sys.executable, "-c", PROGRAM, callbacks], env=variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert (int(done.stdout) > 0) == (callbacks == "with")
