#version 330 core
// Covers the viewport, for the fragment shaders that need nothing from their vertices.
#include "cover.glsl"

void main() {
    gl_Position = coveringVertex();
}
