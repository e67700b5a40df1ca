#version 330 core
#include "projection.glsl"
#include "sphere.glsl"
#include "layout.glsl"
#include "source.glsl"
#include "display.glsl"
#include "filter.glsl"

out vec4 colour;

void main() {
    vec2 point = imagePoint();                 // screen point
    vec2 p = sphere(ray(point));               // -> ray -> (px, py), by eqs. 7-10
    Spot spot = place(p);                      // -> a place in the picture
    vec3 light = filtered(point, spot);        // -> source colour, in linear light
    colour = vec4(display(light), 1.0);        // -> display colour
}
