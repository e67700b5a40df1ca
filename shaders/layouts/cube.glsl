// A cube whose faces are six pictures, which are always read as tiles.
#define FACES  // tells tiles.glsl to use overEdge
#include "faces.glsl"

// The place on a neighbouring face that a uv past this face's edge points at.
Place overEdge(int face, vec2 uv) {
    return onCube(faceAxes(face) * vec3(uv * 2.0 - 1.0, 1.0));
}

vec2 footprint(Place place) {
    return spanOnFace(place) * size;
}
