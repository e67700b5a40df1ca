// Two equidistant fisheye lenses back to back. Each lens is a part, and they are blended where both see.
#define PARTS
#include "seam.glsl"

// `Rig.uniforms` packs the lenses' numbers into these matrices, since a fragment shader may have only so many inputs.
// They come by way of layout_vertex/dual_fisheye.glsl.
flat in mat4 rigAxes;
flat in mat3x4 rigLenses, lowFlare, highFlare;

// A lens's axes take a direction to (u, v, depth), where (u, v) is the step in uv as it is at the circle's middle.
#define frontAxes mat3(rigAxes[0].xy, 0.0, rigAxes[0].zw, 0.0, 0.0, 0.0, 1.0)
#define backAxes mat3(rigAxes[1].xyz, rigAxes[2].xyz, rigAxes[3].xyz)
#define focal rigAxes[1].w           // picture heights for a radian
#define halfField rigAxes[2].w       // in radians
#define centres rigLenses[0]         // of the front circle and of the back one, in uv
#define frontGain rigLenses[1].rgb
#define backGain rigLenses[2].rgb
// The light that a lens loses towards its rim, as the factors of the 4th and the 32nd power of the radius.
#define vignetting vec2(rigLenses[1].w, rigLenses[2].w)

struct Part {
    bool back;  // which lens
    float share;
    float shift;  // as in Joint. It changes so little within a pixel that the centre's serves every sample
};

// An angle over its sine, from its cosine z: a least-squares polynomial, good from 0 to 98°.
float angleOverSine(float z) {
    float zz = z * z;
    float tail = (0.5732274 - 0.4267673 * z) + zz * (0.2162787 - 0.0510349 * z);
    return (1.5707938 - 1.0000006 * z) + zz * (0.7859986 - 0.6685109 * z) + zz * zz * tail;
}

float squared(float x) {
    return x * x;
}

// Only the direction is found here. The uv depends on the lens, and is left to placeInPart.
Place locate(vec2 p) {
    return Place(vec2(0.0), 0, directionOf(p));
}

// The footprint along a radius and round the circle, from the direction's derivatives, which don't jump at the seam.
vec2 footprint(Place place) {
    vec3 dx = dFdx(place.direction);
    vec3 dy = dFdy(place.direction);
    float z = abs(place.direction.z);
    // These two are squares of angles. On a lens's axis every way is a radius, so there the whole is split evenly.
    float whole = dot(dx, dx) + dot(dy, dy);
    float radial = z > 0.999 ? 0.5 * whole : min((dx.z * dx.z + dy.z * dy.z) / (1.0 - z * z), whole);
    return sqrt(vec2(radial, whole - radial)) * vec2(1.0, angleOverSine(z)) * (focal * size.y / spacing);
}

float onPicture(Place place, vec2 span) {
    return 1.0;
}

// How much brighter the front lens is than the back one, after their gains, as where the sun flares in one of them.
// For each channel it is a Fourier series in the angle round the seam, whose cosine and sine are `once`.
vec3 frontExcess(vec2 once) {
    vec2 twice = turned(once, once);
    vec4 lowHarmonics = vec4(once, twice);
    vec4 highHarmonics = vec4(turned(twice, once), turned(twice, twice));
    return lowHarmonics * lowFlare + highHarmonics * highFlare;
}

int parts(Place centre, out Part first, out Part second) {
    // The seam is where a direction is as far from one lens's axis as from the other's.
    Joint joint = jointAt(centre.direction.xy, 0.5 * (centre.direction.z - dot(centre.direction, backAxes[2])));
    first = Part(joint.ahead < 0.0, smoothstep(-1.0, 1.0, abs(joint.ahead)), joint.shift);
    second = Part(!first.back, 1.0 - first.share, joint.shift);
    return abs(joint.ahead) < 1.0 ? 2 : 1;
}

// A place's direction in the axes of a part's lens.
vec3 inLens(Part part, Place place) {
    return mix(place.direction * frontAxes, place.direction * backAxes, bvec3(part.back));
}

// One over the sine of an angle, from its cosine z.
float cosecant(float z) {
    return inversesqrt(max(1.0 - z * z, 1e-6));
}

// The angle from a lens's axis at which a direction is read, over the sine of the direction's own, whose cosine is z.
float stretchInLens(Part part, float z) {
    return angleOverSine(z) + part.shift * cosecant(z);
}

// A lens's share, with its corrections for vignetting, flare and exposure.
// The darker lens is brightened, and the brighter one is never darkened, which would turn a clipped white grey.
vec3 partWeight(Part part, Place centre) {
    vec2 offAxis = centre.direction.xy;
    float z = inLens(part, centre).z;
    float radius4 = squared(clamp(squared(stretchInLens(part, z) / halfField) * (1.0 - z * z), 0.01, 1.0));
    float rimGain = 1.0 + dot(vignetting, vec2(radius4, squared(squared(squared(radius4)))));
    vec3 flareGain = 1.0 + max(frontExcess(offAxis) * (dot(offAxis, offAxis) * (part.back ? 1.0 : -1.0)), 0.0);
    return part.share * rimGain * flareGain * mix(frontGain, backGain, bvec3(part.back));
}

// The place in a lens's circle. It is kept a little inside the rim, into which the dark surround is mixed, and the more
// so at a coarse level.
Place placeInPart(Part part, Place place, float reach) {
    const float RIM_TEXELS = 1.5;
    vec3 local = inLens(part, place);
    float widestAngle = max(halfField - (reach + RIM_TEXELS) / (focal * size.y), 1.0);
    float stretch = min(stretchInLens(part, local.z), widestAngle * cosecant(local.z));
    return Place(mix(centres.xy, centres.zw, bvec2(part.back)) + local.xy * stretch, 0, vec3(0.0));
}
