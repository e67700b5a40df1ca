#version 330 core
// Colours a rectangle from sprite.vert with a texture.

uniform sampler2D bitmap;  // with premultiplied alpha
uniform float opacity;

in vec2 uv;
out vec4 colour;

void main() {
    colour = texture(bitmap, uv) * opacity;
}
