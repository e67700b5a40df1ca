#version 330 core
#include "cover.glsl"

uniform float theta;  // pitch, in radians from -pi to pi
uniform float roll;
uniform float twist;

flat out vec2 pitchTurn;  // (cos, sin), worked out once instead of for every fragment
flat out vec2 rollTurn;
flat out vec2 twistTurn;

// GLSL promises no precision for sin and cos, and at full zoom an error of 1e-5 is three pixels.
vec2 turn(float angle) {
    vec2 sum = vec2(1.0);
    for (float n = 20.0; n > 0.0; n -= 2.0) {
        sum = 1.0 - sum * angle * angle / (n * vec2(n - 1.0, n + 1.0));
    }
    return vec2(sum.x, sum.y * angle);
}

void main() {
    pitchTurn = turn(theta);
    rollTurn = turn(roll);
    twistTurn = turn(twist);
    gl_Position = coveringVertex();
}
