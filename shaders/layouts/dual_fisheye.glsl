// Two equidistant lenses back to back, the front one on the left.
#define PARTS

// Rig.uniforms fills these. A lens's axes take a direction to a step in uv at its circle's middle, and to a depth.
flat in mat4 rigAxes;
flat in mat3x4 rigLenses, lowFlare, highFlare;
#define frontAxes mat3(rigAxes[0].xy, 0.0, rigAxes[0].zw, 0.0, 0.0, 0.0, 1.0)
#define backAxes mat3(rigAxes[1].xyz, rigAxes[2].xyz, rigAxes[3].xyz)
#define focal rigAxes[1].w      // picture heights for a radian
#define halfField rigAxes[2].w  // in radians
#define sharpness rigAxes[3].w  // one over the blend's whole width, in radians
#define centres rigLenses[0]  // the front's and the back's, in uv
#define frontGain rigLenses[1].rgb
#define backGain rigLenses[2].rgb
#define rim vec2(rigLenses[1].w, rigLenses[2].w)  // the light to add back, times the 4th and 32nd powers of the radius

struct Part {
    bool back;
    float share;
};

// An angle over its sine, from its cosine: a least-squares polynomial, good from 0 to 98°.
float arc(float z) {
    float s = z * z, tail = (0.5732274 - 0.4267673 * z) + s * (0.2162787 - 0.0510349 * z);
    return (1.5707938 - 1.0000006 * z) + s * (0.7859986 - 0.6685109 * z) + s * s * tail;
}

float squared(float x) {
    return x * x;
}

Spot place(vec2 p) {
    return Spot(vec2(0.0), 0, directionOf(p));
}

// Along a radius and round the circle, from the direction's derivatives, which don't jump at the seam.
vec2 footprint(Spot spot) {
    vec3 dx = dFdx(spot.direction), dy = dFdy(spot.direction);
    float z = abs(spot.direction.z), whole = dot(dx, dx) + dot(dy, dy);
    float radial = z > 0.999 ? 0.5 * whole : min((dx.z * dx.z + dy.z * dy.z) / (1.0 - z * z), whole);
    return sqrt(vec2(radial, whole - radial)) * vec2(1.0, arc(z)) * (focal * size.y / spacing);
}

float onPicture(Spot spot, vec2 span) {
    return 1.0;
}

// How much brighter the front still is than the back: for each channel, a Fourier series round the seam.
vec3 excess(vec2 once) {
    vec2 twice = turned(once, once);
    vec4 low = vec4(once, twice), high = vec4(turned(twice, once), turned(twice, twice));
    return low * lowFlare + high * highFlare;
}

int parts(Spot centre, out Part first, out Part second) {
    float ahead = (centre.direction.z - dot(centre.direction, backAxes[2])) * sharpness;
    first = Part(ahead < 0.0, smoothstep(-1.0, 1.0, abs(ahead)));
    second = Part(!first.back, 1.0 - first.share);
    return abs(ahead) < 1.0 ? 2 : 1;
}

vec3 inLens(Part part, Spot spot) {
    return mix(spot.direction * frontAxes, spot.direction * backAxes, bvec3(part.back));
}

// The darker lens is brightened, and never the brighter one darkened.
vec3 weight(Part part, Spot centre) {
    vec2 aside = centre.direction.xy;
    float z = inLens(part, centre).z, fourth = squared(clamp(squared(arc(z) / halfField) * (1.0 - z * z), 0.01, 1.0));
    float lift = 1.0 + dot(rim, vec2(fourth, squared(squared(squared(fourth)))));
    vec3 even = 1.0 + max(excess(aside) * (dot(aside, aside) * (part.back ? 1.0 : -1.0)), 0.0);
    return part.share * lift * even * mix(frontGain, backGain, bvec3(part.back));
}

// Kept off the surround, which is mixed into the rim, and more so at a coarse level.
Spot within(Part part, Spot spot, float reach) {
    vec3 local = inLens(part, spot);
    float widest = max(halfField - (reach + 1.5) / (focal * size.y), 1.0);
    float stretch = min(arc(local.z), widest * inversesqrt(max(1.0 - local.z * local.z, 1e-6)));
    return Spot(mix(centres.xy, centres.zw, bvec2(part.back)) + local.xy * stretch, 0, vec3(0.0));
}
