#version 330 core
// Covers the viewport, and works out once for the whole frame what would otherwise be worked out for every fragment.
#include "cover.glsl"
#include "trigonometry.glsl"

// A layout may have vertex code of its own. LAYOUT_VERTEX then names a file in layout_vertex/, which supplies
// `void layoutVertex()` and declares its own uniforms and outputs. The layout's fragment code declares the inputs.
#ifdef LAYOUT_VERTEX
#include LAYOUT_VERTEX
#endif

// In radians, from -pi to pi.
uniform float theta;  // the pitch
uniform float roll;
uniform float twist;

// Their cosines and sines.
flat out vec2 pitchTurn;
flat out vec2 rollTurn;
flat out vec2 twistTurn;

void main() {
    pitchTurn = cosSin(theta / PI);
    rollTurn = cosSin(roll / PI);
    twistTurn = cosSin(twist / PI);
#ifdef LAYOUT_VERTEX
    layoutVertex();
#endif
    gl_Position = coveringVertex();
}
