// Exact intersections of a ray with simple shapes. Each shape replaces `hit` if it is nearer.
//
// In all the sample's shaders, a ray is o + t * d: `o` is its origin, `d` its unit direction, and `t` a distance along
// it. Shapes stand on the y axis, so a caller places one by moving the ray's origin the opposite way.

const float FAR = 1e5, NEAR = 1e-3;

struct Hit { float t; vec3 normal; int material; };

// Records an intersection, if there is one and it is the nearest so far.
void recordHit(inout Hit hit, bool found, float t, vec3 normal, int material) {
    if (found && t > NEAR && t < hit.t) hit = Hit(t, normal, material);
}

// Returns the distances at which the ray enters and leaves a box, and gives the normal of the face it enters by.
vec2 boxSpan(vec3 o, vec3 d, vec3 low, vec3 high, out vec3 normal) {
    vec3 inverse = 1.0 / d, a = (low - o) * inverse, b = (high - o) * inverse;
    vec3 first = min(a, b), last = max(a, b);
    float enter = max(first.x, max(first.y, first.z));
    normal = -sign(d) * step(enter, first);
    return vec2(enter, min(last.x, min(last.y, last.z)));
}

// Returns whether the ray passes through a bounding box before its nearest hit so far.
bool crosses(Hit hit, vec3 o, vec3 d, vec3 low, vec3 high) {
    vec3 normal;
    vec2 t = boxSpan(o, d, low, high, normal);
    return max(t.x, 0.0) < min(t.y, hit.t);
}

// A box centred on the y axis, with half sizes `reach` along x and z, from height y.x to y.y.
void block(inout Hit hit, vec3 o, vec3 d, vec2 reach, vec2 y, int material) {
    vec3 normal;
    vec2 t = boxSpan(o, d, vec3(-reach.x, y.x, -reach.y), vec3(reach.x, y.y, reach.y), normal);
    recordHit(hit, t.x < t.y, t.x, normal, material);
}

// An upright cone without caps: radius r.x at height y.x, r.y at y.y.
void cone(inout Hit hit, vec3 o, vec3 d, vec2 r, vec2 y, int material) {
    float slope = (r.y - r.x) / (y.y - y.x);
    // At the ray's height the radius is r0 + dr * t, which gives a quadratic in t.
    float r0 = r.x + slope * (o.y - y.x), dr = slope * d.y;
    float a = dot(d.xz, d.xz) - dr * dr, b = dot(o.xz, d.xz) - r0 * dr;
    float discriminant = b * b - a * (dot(o.xz, o.xz) - r0 * r0);
    float t = (-b - sqrt(max(discriminant, 0.0))) / a;
    vec3 p = o + t * d;
    recordHit(hit, discriminant > 0.0 && p.y > y.x && p.y < y.y, t, vec3(p.x, -slope * (r0 + dr * t), p.z), material);
}

// An ellipsoid on the y axis with radii r (across, up), cut off below `base`.
void ball(inout Hit hit, vec3 o, vec3 d, float centre, vec2 r, float base, int material) {
    vec3 q = (o - vec3(0, centre, 0)) / r.xyx, e = d / r.xyx;  // the ray, in the space where this is a unit sphere
    float a = dot(e, e), b = dot(q, e);
    float discriminant = b * b - a * (dot(q, q) - 1.0);
    float t = (-b - sqrt(max(discriminant, 0.0))) / a;
    recordHit(hit, discriminant > 0.0 && o.y + t * d.y > base, t, (q + t * e) / r.xyx, material);
}

// A wall along x, pierced every `bay` metres by a round arch of radius r, whose curve starts at height `spring`.
void archedWall(inout Hit hit, vec3 o, vec3 d, vec2 reach, vec2 y, float bay, float r, float spring, int material) {
    vec3 normal;
    vec2 t = boxSpan(o, d, vec3(-reach.x, y.x, -reach.y), vec3(reach.x, y.y, reach.y), normal);
    float enter = max(t.x, 0.0);
    // Where the ray enters the wall, measured from the centre of the nearest arch's curve.
    vec2 p = o.xy + enter * d.xy - vec2(0, spring);
    p.x -= bay * round(p.x / bay);
    bool open = length(vec2(p.x, max(p.y, 0.0))) < r;
    // Inside an opening, the ray next meets either the curve or a jamb.
    float a = dot(d.xy, d.xy), b = dot(p, d.xy), discriminant = b * b - a * (dot(p, p) - r * r);
    float run = (-b + sqrt(max(discriminant, 0.0))) / a;
    if (discriminant < 0.0 || p.y + run * d.y < 0.0) run = (sign(d.x) * r - p.x) / d.x;
    vec2 q = p + run * d.xy;
    float at = open ? enter + run : t.x;
    recordHit(hit, at < t.y, at, open ? -vec3(q.x, max(q.y, 0.0), 0) : normal, material);
}
