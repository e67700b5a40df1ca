// Hands two fisheye lenses' numbers on to layouts/dual_fisheye.glsl, which says what they are.
// They only pass through. As the fragment shader's own uniforms, they would double a software driver's time.

uniform mat4 givenAxes;
uniform mat3x4 givenLenses, givenLowFlare, givenHighFlare;

flat out mat4 rigAxes;
flat out mat3x4 rigLenses, lowFlare, highFlare;

void layoutVertex() {
    rigAxes = givenAxes;
    rigLenses = givenLenses;
    lowFlare = givenLowFlare;
    highFlare = givenHighFlare;
}
