"""A graphics driver that runs out of memory when a test says so, and a count of what is alive on the real one."""

import ctypes

import moderngl

from viewer.gpu.offscreen import offscreen_graphics

_NAMES = range(1, 200)  # a new context hands out small names


class ScarceMemory:
    """Real GL, on which chosen allocations set the out-of-memory flag. Use it in `with memory.graphics.context:`."""

    def __init__(self, monkeypatch):
        self.graphics = offscreen_graphics()
        self.refuses = lambda size: False  # asked about every allocation, with its width and height
        self.refusals = 0
        self._flags = []
        context, real_error = self.graphics.context, moderngl.Context.error.fget
        monkeypatch.setattr(moderngl.Context, "error", property(lambda context: self._next_flag(real_error(context))))
        self._watch(monkeypatch, context, "texture", lambda size, *rest: size)
        self._watch(monkeypatch, context, "texture_array", lambda size, *rest: size[:2])
        self._watch(monkeypatch, self.graphics, "call", lambda name, *rest: "glTexImage" in name and rest[3:5])

    def alive(self):
        """The textures and frame buffers that exist, as the driver itself tells."""
        found = set()
        for kind in ("glIsTexture", "glIsFramebuffer"):
            address = self.graphics.context.mglo._context.load_opengl_function(kind)
            exists = ctypes.CFUNCTYPE(ctypes.c_ubyte, ctypes.c_uint)(address)
            found |= {(kind, name) for name in _NAMES if exists(name)}
        return found

    def _next_flag(self, real):
        assert real == "GL_NO_ERROR"
        return self._flags.pop() if self._flags else real

    def _watch(self, monkeypatch, owner, name, size_of):
        real = getattr(owner, name)

        def watched(*arguments, **keywords):
            size = size_of(*arguments)
            if size and self.refuses(tuple(size)):
                self.refusals += 1
                self._flags = ["GL_OUT_OF_MEMORY", "GL_INVALID_OPERATION"]  # another flag may be reported first
            return real(*arguments, **keywords)

        monkeypatch.setattr(owner, name, watched)
