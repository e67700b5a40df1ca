// (px, py) -> a place in the picture.

#define SPHERE 0  // equirectangular and whole
#define BAND 1    // equirectangular and partial
#define CYLINDER 2
#define PLANE 3
#define CUBE 4

uniform vec2 size;  // of the picture, or of one face, in texels

struct Spot {
    vec2 uv;  // 0 to 1 from the top left
    int face;
    vec3 direction;  // cubes only
};

#if LAYOUT == CUBE
#include "cube.glsl"
#else

uniform vec2 origin;  // px of the picture's middle, and the height of its top edge
uniform vec2 stretch;
uniform float circle;  // a whole turn, in picture widths
uniform vec4 edges;    // left, top, right, bottom in uv; far away where the picture wraps or reaches a pole

Spot place(vec2 p) {
#if LAYOUT == SPHERE
    return Spot(vec2(fract(p.x * 0.5 + 0.5), 0.5 - p.y * 0.5), 0, vec3(0.0));
#else
    p.x -= origin.x;
    p.x -= 2.0 * round(p.x * 0.5);
#if LAYOUT != BAND
    p.y = tan(clamp(p.y, -0.9999, 0.9999) * PI / 2.0);
#endif
#if LAYOUT == PLANE
    p.x = clamp(p.x, -0.49, 0.49) * PI;  // nothing behind the viewer meets the plane
    p = vec2(sin(p.x), p.y) / cos(p.x);
#endif
    return Spot(vec2(0.5 + p.x * stretch.x, (origin.y - p.y) * stretch.y), 0, vec3(0.0));
#endif
}

// How many texels one image pixel spans, along each of the picture's axes.
vec2 footprint(Spot spot) {
    vec2 uv = spot.uv;
#if LAYOUT == SPHERE
    const float turn = 1.0;
#else
    float turn = circle;
    uv = clamp(uv, vec2(-turn, -1.0), vec2(turn, 2.0));  // far out, a tangent grows so fast that the edge seems near
#endif
    vec2 dx = dFdx(uv), dy = dFdy(uv);
    dx.x -= turn * round(dx.x / turn);  // the jump at the seam is no distance
    dy.x -= turn * round(dy.x / turn);
    return sqrt(dx * dx + dy * dy) * size / spacing;
}

// How much of a sample, `span` texels across, lies on the picture.
float onPicture(Spot spot, vec2 span) {
#if LAYOUT == SPHERE
    return 1.0;
#else
    vec2 inward = min(spot.uv - edges.xy, edges.zw - spot.uv) * size;
    vec2 inside = clamp(inward / clamp(span, vec2(1e-4), max(size * 0.05, 1.0)) + 0.5, 0.0, 1.0);
    return inside.x * inside.y;
#endif
}

#endif
