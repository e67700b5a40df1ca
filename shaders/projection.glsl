// Screen point -> ray. The ray is (x, y, f) in the reference's terms; viewer/core/projections.py has the same five.

#define RECTILINEAR 0
#define STEREOGRAPHIC 1
#define FISHEYE 2
#define PANNINI 3
#define EQUIRECTANGULAR 4
#ifndef PROJECTION
#define PROJECTION RECTILINEAR
#endif

const float PI = 3.14159265358979;

uniform float f;        // focal length, in pixels
uniform vec2 corner;    // where the framebuffer's origin is on the image plane
uniform float spacing;  // image pixels from one fragment to the next
flat in vec2 rollTurn;

vec2 imagePoint() {
    return corner + gl_FragCoord.xy * spacing;
}

vec2 rolled(vec2 point) {
    return vec2(point.x * rollTurn.x - point.y * rollTurn.y, point.x * rollTurn.y + point.y * rollTurn.x);
}

vec3 ray(vec2 point) {
    vec2 q = rolled(point);
#if PROJECTION == RECTILINEAR
    return vec3(q, f);
#elif PROJECTION == STEREOGRAPHIC
    return vec3(q, f - dot(q, q) / (4.0 * f));
#elif PROJECTION == PANNINI
    return vec3(q, f - q.x * q.x / (4.0 * f));
#elif PROJECTION == FISHEYE
    float alpha = length(q) / f;
    return vec3(q * (alpha < 0.02 ? 1.0 - alpha * alpha / 6.0 : sin(alpha) / alpha), f * cos(alpha));
#else
    q /= f;
    return f * vec3(sin(q.x) * cos(q.y), sin(q.y), cos(q.x) * cos(q.y));
#endif
}

// How much of a square, `width` pixels across, falls where the projection has a ray.
float onSphere(vec2 point, float width) {
#if PROJECTION == FISHEYE
    return clamp((PI * f - length(point)) / width + 0.5, 0.0, 1.0);
#elif PROJECTION == EQUIRECTANGULAR
    vec2 inside = clamp((vec2(PI, PI / 2.0) * f - abs(rolled(point))) / width + 0.5, 0.0, 1.0);
    return inside.x * inside.y;
#else
    return 1.0;
#endif
}
