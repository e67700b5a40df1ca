// An equirectangular picture of a part of the sphere.
#include "rectangle.glsl"

Place locate(vec2 p) {
    return onMap(vec2(fromMiddle(p.x), p.y));
}
