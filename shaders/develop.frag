#version 330 core
// Turns a video frame's planes into linear light, as the finest level of a mipmapped texture.
#include "planes.glsl"

uniform vec2 size;  // of the upright frame, in pixels

out vec4 colour;

void main() {
    colour = vec4(fromPlanes(gl_FragCoord.xy / size), 1.0);
}
