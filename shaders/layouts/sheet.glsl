// A cube whose six faces lie in one picture. With EQUIANGULAR its texels are at equal steps of angle, and with SPLIT
// four of its faces are stored in two halves.
#define PARTS
#include "faces.glsl"

uniform vec4 cells[6];  // each face's left, top, width and height, in uv
// A panel is a stretch of the picture in which the scene is unbroken: one face, or a row of faces that join.
uniform vec2 panels;  // how many there are, across and down

#ifdef EQUIANGULAR

// From a place on a flat face to the place in its cell, both from 0 to 1. That is atan(x) / 45°, by a least-squares
// polynomial that is exact at the face's edges.
vec2 inCell(vec2 uv) {
    vec2 x = uv * 2.0 - 1.0;
    vec2 xx = x * x;
    vec2 tail = -0.06668751 + xx * (0.03336043 + xx * -0.00832115);
    vec2 bulge = 0.27323370 + xx * (-0.15095025 + xx * (0.10103461 + xx * tail));
    return 0.5 + 0.5 * x * (1.0 + (1.0 - xx) * bulge);
}

// The flat face's footprint, times the slope of inCell.
vec2 footprint(Place place) {
    vec2 x = place.uv * 2.0 - 1.0;
    return spanOnFace(place) * cells[RIGHT].zw * size * (4.0 / PI) / (1.0 + x * x);
}

#else

vec2 inCell(vec2 uv) {
    return uv;
}

vec2 footprint(Place place) {
    return spanOnFace(place) * cells[RIGHT].zw * size;
}

#endif

struct Part {
    float share;
    float side;   // of a split face: 1 for the front lens's half, and -1 for the back lens's
    float shift;  // by which that half is read further from its lens's axis, as a share of the face
};

#ifdef SPLIT
#include "seam.glsl"

// Each face at the end of a row is two halves, one from each lens, and the strip where they meet is there twice.
uniform float repeated;  // that strip's width, as a share of the face

bool isSplit(int face) {
    return face != FRONT && face != BACK;
}

// 1 if the front lies to the right of a split face as it is stored, and -1 if to the left.
float frontSide(int face) {
    return face == LEFT || face == UP ? 1.0 : -1.0;
}

int parts(Place centre, out Part first, out Part second) {
    const float FACE_ANGLE = PI / 2.0;
    float ahead = (inCell(centre.uv).x - 0.5) * frontSide(centre.face) * FACE_ANGLE;
    Joint joint = jointAt(centre.direction.xy, isSplit(centre.face) ? ahead : centre.direction.z);
    first = Part(smoothstep(-1.0, 1.0, abs(joint.ahead)), joint.ahead < 0.0 ? -1.0 : 1.0, joint.shift / FACE_ANGLE);
    second = Part(1.0 - first.share, -first.side, first.shift);
    return abs(joint.ahead) < 1.0 ? 2 : 1;
}

#else

int parts(Place centre, out Part first, out Part second) {
    first = second = Part(1.0, 0.0, 0.0);
    return 1;
}

#endif

vec3 partWeight(Part part, Place centre) {
    return vec3(part.share);
}

// The place in the whole picture. It is kept inside its panel, so that no filter mixes in the unrelated face next to it.
Place placeInPart(Part part, Place place, float reach) {
    vec4 cell = cells[place.face];
    vec2 uv = inCell(place.uv);
#ifdef SPLIT
    // A large pixel has samples beyond the end of its part's half, and those are read from the other half.
    if (isSplit(place.face)) {
        float side = part.side * frontSide(place.face);  // 1 for the right half, and -1 for the left
        bool inHalf = (uv.x - 0.5) * side - part.shift > -0.46 * repeated;
        side = inHalf ? side : -side;
        uv.x += max(side, 0.0) * repeated - side * part.shift;
    }
#endif
    vec2 panel = floor((cell.xy + 0.5 * cell.zw) * panels);
    vec2 margin = min(reach / size, 0.5 / panels);
    vec2 inPicture = clamp(cell.xy + uv * cell.zw, panel / panels + margin, (panel + 1.0) / panels - margin);
    return Place(inPicture, 0, vec3(0.0));
}
