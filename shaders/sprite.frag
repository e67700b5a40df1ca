#version 330 core

uniform sampler2D bitmap;  // premultiplied
uniform float opacity;

in vec2 uv;
out vec4 colour;

void main() {
    colour = texture(bitmap, uv) * opacity;
}
