// An ordinary photo: a plane in front of the viewer.
#include "rectangle.glsl"

Place locate(vec2 p) {
    vec2 turn = cosSin(clamp(fromMiddle(p.x), -0.49, 0.49));  // nothing behind the viewer meets the plane
    return onMap(vec2(turn.y, heightOnCylinder(p.y)) / turn.x);
}
