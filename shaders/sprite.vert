#version 330 core
// Places a rectangle in the window. It is a strip of four vertices, drawn once for each offset.

uniform vec2 window;     // its size in pixels
uniform vec4 box;        // left, top, width, height
uniform float turn;      // radians clockwise about the middle
uniform vec4 uvCorners;  // the uv of the top left and bottom right corners

in vec2 offset;  // of this copy, in pixels
out vec2 uv;

void main() {
    vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1);
    vec2 pixel = (corner - 0.5) * box.zw;
    pixel = turn == 0.0 ? pixel : mat2(cos(turn), sin(turn), -sin(turn), cos(turn)) * pixel;
    pixel += offset + box.xy + 0.5 * box.zw;
    uv = mix(uvCorners.xy, uvCorners.zw, corner);
    gl_Position = vec4(pixel / window * vec2(2.0, -2.0) + vec2(-1.0, 1.0), 0.0, 1.0);
}
