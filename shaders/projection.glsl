// Screen point -> ray. The ray is (x, y, f) in the reference's terms; viewer/core/projections.py has the same five.

#define RECTILINEAR 0
#define STEREOGRAPHIC 1
#define FISHEYE 2
#define PANNINI 3
#define EQUIRECTANGULAR 4

#include "trigonometry.glsl"

uniform float f;        // focal length, in pixels
uniform vec2 corner;    // where the framebuffer's origin is on the image plane
uniform float spacing;  // image pixels from one fragment to the next

// A turn is an angle's cosine and sine.
flat in vec2 rollTurn;   // turns the image plane
flat in vec2 twistTurn;  // turns the ray: a pose's share of the roll, in projections that aren't the same all round

// This fragment's place on the image plane, in pixels from the view's centre.
vec2 imagePoint() {
    return corner + gl_FragCoord.xy * spacing;
}

vec2 turned(vec2 point, vec2 turn) {
    return vec2(point.x * turn.x - point.y * turn.y, point.x * turn.y + point.y * turn.x);
}

// The ray through a point of the image plane. Its length doesn't matter.
vec3 ray(vec2 point) {
    vec2 q = turned(point, rollTurn);
#if PROJECTION == RECTILINEAR
    return vec3(q, f);
#elif PROJECTION == STEREOGRAPHIC
    return vec3(q, f - dot(q, q) / (4.0 * f));
#elif PROJECTION == PANNINI
    return vec3(turned(q, twistTurn), f - q.x * q.x / (4.0 * f));
#elif PROJECTION == FISHEYE
    float alpha = length(q) / f;  // the angle from the axis
    vec2 turn = cosSin(alpha / PI);
    return vec3(q * (alpha < 1e-6 ? 1.0 : turn.y / alpha), f * turn.x);
#else
    vec3 direction = directionOf(q / (f * vec2(PI, PI / 2.0)));
    return f * vec3(turned(direction.xy, twistTurn), direction.z);
#endif
}

// How much of a square, `width` pixels across, falls where the projection has a ray.
float onSphere(vec2 point, float width) {
#if PROJECTION == FISHEYE
    return clamp((PI * f - length(point)) / width + 0.5, 0.0, 1.0);
#elif PROJECTION == EQUIRECTANGULAR
    vec2 inside = clamp((vec2(PI, PI / 2.0) * f - abs(turned(point, rollTurn))) / width + 0.5, 0.0, 1.0);
    return inside.x * inside.y;
#else
    return 1.0;
#endif
}
