"""Run glslangValidator on every shader, in every variant that the renderer can ask for."""

import itertools
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from viewer.core.colour import Transfer
from viewer.core.projections import PROJECTIONS
from viewer.gpu.graphics import shader_source
from viewer.resources import resource

_PLACES = [
    [f"PROJECTION {name.upper()}" for name in PROJECTIONS],
    [f"LAYOUT layouts/{path.name}" for path in sorted(resource("shaders", "layouts").iterdir())],
]
_LAYOUT_VERTICES = [
    f"LAYOUT_VERTEX layout_vertex/{path.name}" for path in sorted(resource("shaders", "layout_vertex").iterdir())
]
_PLANES = [[f"TRANSFER_{transfer.name}" for transfer in Transfer], ["", "PAIRED"], ["", "WIDE"]]
# For each shader, the sets of choices whose every combination is tried.
_VARIANTS = {
    "panorama.vert": [[["", *_LAYOUT_VERTICES]]],
    "wanted.frag": [[*_PLACES, ["", "ONE_LEVEL"]]],
    "develop.frag": [_PLANES],
    "halve.frag": [[["", "EVEN"]]],
    "panorama.frag": [
        [*_PLACES, ["", "FINE", "ONE_LEVEL"], ["", "TILED"], ["", "DEEP", "ENLARGED"]],
        [_PLACES[0][:1], _PLACES[1], ["PLANES"], ["", "FINE", "ONE_LEVEL"], ["", "DEEP"]],
        [_PLACES[0][:1], _PLACES[1][-1:], ["PLANES"], ["ONE_LEVEL"], *_PLANES],
        [_PLACES[0][:1], _PLACES[1], ["FINE"], ["", "TILED"], ["SHARP"], ["", "LINEAR"]],
    ],
}


def main() -> int:
    if not shutil.which("glslangValidator"):
        print("Skipped: glslangValidator is missing. It comes with glslang, or with the Vulkan SDK.")
        return int(sys.platform == "linux")  # where it should have been installed for us
    with tempfile.TemporaryDirectory() as folder:
        files = []
        for shader in sorted(path for path in resource("shaders", "").iterdir() if path.suffix in (".vert", ".frag")):
            for choice in (each for sets in _VARIANTS.get(shader.name, [[]]) for each in itertools.product(*sets)):
                defines = tuple(filter(None, choice))
                if "LAYOUT layouts/cube.glsl" in defines and shader.name == "panorama.frag" and "TILED" not in defines:
                    continue  # cubes are always tiled
                files.append("-".join([*(Path(define.split()[-1]).stem for define in defines), shader.name]))
                Path(folder, files[-1]).write_text(shader_source(shader.name, defines), encoding="utf-8")
        result = subprocess.run(["glslangValidator", *files], cwd=folder, capture_output=True, text=True)
    print(result.stdout if result.returncode else f"{len(files)} shader variants are valid GLSL")
    return result.returncode


if __name__ == "__main__":
    sys.exit(main())
