"""The least that a Python OpenGL window can do, to show what no viewer could beat.

Run as a program: `floor.py empty|blit|driver WIDTH HEIGHT`. It imports nothing that it can do without.
"""

import os
import sys
from array import array
from typing import Any, cast

import glfw
import moderngl

VERTEX_SHADER = """#version 330 core
in vec2 corner;
out vec2 place;
uniform float shift;
void main() { place = corner / 2.0 + vec2(shift, 0.5); gl_Position = vec4(corner, 0.0, 1.0); }
"""
FRAGMENT_SHADER = """#version 330 core
in vec2 place;
out vec4 colour;
uniform sampler2D picture;
void main() { colour = texture(picture, place); }
"""


class Loader:
    """Finds OpenGL's functions for moderngl, through GLFW."""

    def load_opengl_function(self, name: str) -> int:
        return cast(int, glfw.get_proc_address(name) or 0)  # the stubs promise a pointer, but it is a number


def blit(window: Any, context: moderngl.Context, width: int, height: int) -> None:
    """Slide a texture of noise across the window for ever, as fast as it can be drawn."""
    program = context.program(vertex_shader=VERTEX_SHADER, fragment_shader=FRAGMENT_SHADER)
    corners = context.buffer(array("f", [-1, -1, 3, -1, -1, 3]).tobytes())
    triangle = context.vertex_array(program, [(corners, "2f", "corner")])
    context.texture((width, height), 4, os.urandom(width * height * 4)).use()
    while True:
        program["shift"] = glfw.get_time() / 10 % 1
        triangle.render()
        glfw.swap_buffers(window)
        glfw.poll_events()


def main(mode: str, width: int, height: int) -> None:
    """Open a window, and show one colour (`empty`), draw a texture (`blit`) or print the driver's name (`driver`)."""
    glfw.init()
    glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)
    glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, 3)
    glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
    glfw.window_hint(glfw.DEPTH_BITS, 0)
    glfw.window_hint(glfw.STENCIL_BITS, 0)
    window = glfw.create_window(width, height, "Floor", None, None)
    if not window:
        sys.exit("no OpenGL 3.3 window")
    glfw.make_context_current(window)
    moderngl.init_context(Loader())
    context = moderngl.get_context()
    if mode == "driver":
        print(f"{context.info['GL_RENDERER']}, OpenGL {context.info['GL_VERSION']}")
    elif mode == "blit":
        blit(window, context, width, height)
    else:
        while True:
            context.clear(0.2, 0.4, 0.8)
            glfw.swap_buffers(window)
            glfw.wait_events()


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
