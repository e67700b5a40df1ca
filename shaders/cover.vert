#version 330 core
#include "cover.glsl"

void main() {
    gl_Position = coveringVertex();
}
