"""Ray-trace the built-in sample panorama, assets/sample.jpg. Needs OpenGL 3.3 but no display."""

import argparse
import io
import sys
from pathlib import Path
from typing import Any

import moderngl
import numpy as np
from PIL import Image, ImageDraw, ImageFont

HERE = Path(__file__).resolve().parent
SCENE_PARTS = ("sample_sky.glsl", "sample_shapes.glsl", "sample_court.glsl", "sample_surfaces.glsl")
# One triangle that covers the whole target.
VERTEX_SHADER = """#version 330
void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }
"""
STRIP_ROWS = 64  # drivers abort draws that take too long
# Indirect light is measured at a grid of points, the probes, which fills a box around the court.
PROBE_GRID = (64, 24, 112)
PROBE_BOUNDS = {"gridLow": (-11.2, 0.0, -20.0), "gridHigh": (11.2, 9.0, 20.0)}
PROBE_RAYS = 256
MAX_BYTES = 2_000_000  # the sample is part of every install

GPANO = """<x:xmpmeta xmlns:x="adobe:ns:meta/">
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description rdf:about="" xmlns:GPano="http://ns.google.com/photos/1.0/panorama/"
 GPano:ProjectionType="equirectangular" GPano:UsePanoramaViewer="True" GPano:PoseHeadingDegrees="0"
 GPano:FullPanoWidthPixels="{width}" GPano:FullPanoHeightPixels="{height}"
 GPano:CroppedAreaImageWidthPixels="{width}" GPano:CroppedAreaImageHeightPixels="{height}"
 GPano:CroppedAreaLeftPixels="0" GPano:CroppedAreaTopPixels="0"/>
</rdf:RDF>
</x:xmpmeta>"""


def compass_letters() -> Image.Image:
    """Draw N, E, S and W in four square cells, as a texture for the gates and the compass rose."""
    cell = 256
    image = Image.new("L", (4 * cell, cell))
    font = ImageFont.load_default(cell * 0.8)
    for index, letter in enumerate("NESW"):
        baseline = ((index + 0.5) * cell, 0.78 * cell)
        ImageDraw.Draw(image).text(baseline, letter, 255, font, anchor="ms", stroke_width=4)
    return image


def draw(
    context: moderngl.Context, shader: str, size: tuple[int, int], outputs: int, dtype: str, uniforms: dict[str, Any]
) -> list[bytes]:
    """Run a fragment shader over `size` pixels and return the RGBA data of each of its outputs."""
    source = "\n".join(["#version 330", *((HERE / name).read_text("utf-8") for name in (*SCENE_PARTS, shader))])
    ascii_source = source.encode("ascii", "replace").decode()  # some drivers reject other characters, even in comments
    program = context.program(VERTEX_SHADER, ascii_source)
    for name in uniforms.keys() & set(program):
        program[name] = uniforms[name]
    target = context.framebuffer([context.renderbuffer(size, 4, dtype=dtype) for _ in range(outputs)])
    target.use()
    triangle = context.vertex_array(program, [])
    for row in range(0, size[1], STRIP_ROWS):
        target.scissor = (0, row, size[0], STRIP_ROWS)
        triangle.render(vertices=3)
        context.finish()
    return [target.read(components=4, attachment=index, dtype=dtype) for index in range(outputs)]


def render(width: int, samples: int) -> Image.Image:
    """Measure the indirect light, then trace the picture."""
    backend: dict[str, Any] = {"backend": "egl"} if sys.platform == "linux" else {}
    context = moderngl.create_context(standalone=True, **backend)
    size = (width, width // 2)
    uniforms: dict[str, Any] = {"size": size, "samples": samples, "grid": PROBE_GRID, "rays": PROBE_RAYS}
    uniforms |= {"lattice": 0, "letters": 1, **PROBE_BOUNDS}

    lattice = np.random.default_rng(7).random((256, 256), dtype=np.float32)
    context.texture((256, 256), 1, lattice.tobytes(), dtype="f4").use(0)
    letters = compass_letters()
    context.texture(letters.size, 1, letters.tobytes()).use(1)

    across, up, along = PROBE_GRID
    # The grid's slices are drawn one above another, which is how a 3D texture lies in memory.
    channels = draw(context, "sample_probes.frag", (across, up * along), outputs=3, dtype="f4", uniforms=uniforms)
    for unit, (name, data) in enumerate(zip(("probeRed", "probeGreen", "probeBlue"), channels, strict=True), start=2):
        probes = context.texture3d(PROBE_GRID, 4, data, dtype="f4")
        probes.repeat_x = probes.repeat_y = probes.repeat_z = False
        probes.use(unit)
        uniforms[name] = unit

    (pixels,) = draw(context, "sample_scene.frag", size, outputs=1, dtype="f1", uniforms=uniforms)
    context.release()
    return Image.frombytes("RGBA", size, pixels).convert("RGB")


def encode(image: Image.Image) -> bytes:
    """Encode the picture as a JPEG with GPano tags, at the best quality that fits in MAX_BYTES."""
    xmp = GPANO.format(width=image.width, height=image.height).encode()
    for quality in range(95, 0, -1):
        jpeg = io.BytesIO()
        image.save(jpeg, "JPEG", quality=quality, subsampling=0, optimize=True, xmp=xmp)
        if jpeg.tell() < MAX_BYTES:
            return jpeg.getvalue()
    raise ValueError(f"{image.width} pixels across do not fit in {MAX_BYTES} bytes")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--width", type=int, default=6144, help="in pixels; the height is half of it")
    parser.add_argument("--samples", type=int, default=8, help="rays per pixel")
    parser.add_argument("--output", type=Path, default=HERE.parents[1] / "assets" / "sample.jpg")
    options = parser.parse_args()
    options.output.write_bytes(encode(render(options.width, options.samples)))


if __name__ == "__main__":
    main()
