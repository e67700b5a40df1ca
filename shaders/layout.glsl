// (px, py) -> a place in the picture. LAYOUT names a file in layouts/, which supplies three functions:
//
//   Place locate(vec2 p)
//       The place in the picture that shows the point (px, py) of the sphere.
//   vec2 footprint(Place place)
//       How many texels one image pixel spans there, along each of the picture's axes.
//   float onPicture(Place place, vec2 span)
//       How much of a sample that is `span` texels across lies on the picture, from 0 to 1.
//
// In some layouts a direction may be at two places, as where two lenses overlap, or a filter must be kept from straying
// into an unrelated face. Such a file defines PARTS, and a pixel is then the weighted sum of one or two parts. The file
// supplies a `struct Part` of its own making, and three more functions:
//
//   int parts(Place centre, out Part first, out Part second)
//       The parts of the pixel at `centre`, the heavier first, and how many of them have any weight.
//   vec3 partWeight(Part part, Place centre)
//       What a part's light is multiplied by.
//   Place placeInPart(Part part, Place place, float reach)
//       Where in the picture to read a place for that part, with a filter that reaches so many texels from its centre.
//
// The file may declare uniforms and samplers, which its Mapping in Python gives values, and inputs from vertex code of
// its own (see panorama.vert).

uniform vec2 size;   // of the picture, or of one face, in texels
uniform bool wraps;  // whether its left edge joins its right

struct Place {
    vec2 uv;  // 0 to 1 from the top left
    int face;
    vec3 direction;  // for the layouts that need it
};

// The footprint, from the uv's derivatives. `turn` is how far u jumps at the seam, which is no distance in the scene.
vec2 spanOf(vec2 uv, float turn) {
    vec2 dx = dFdx(uv);
    vec2 dy = dFdy(uv);
    dx.x -= turn * round(dx.x / turn);
    dy.x -= turn * round(dy.x / turn);
    return sqrt(dx * dx + dy * dy) * size / spacing;
}

#include LAYOUT

#ifndef PARTS

// For every other layout, a pixel is one part with all the weight.
struct Part {
    float share;
};

int parts(Place centre, out Part first, out Part second) {
    first = second = Part(1.0);
    return 1;
}

vec3 partWeight(Part part, Place centre) {
    return vec3(part.share);
}

Place placeInPart(Part part, Place place, float reach) {
    return place;
}

#endif
