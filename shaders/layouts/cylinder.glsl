// A cylindrical panorama: longitude across, and the tangent of latitude up.
#include "rectangle.glsl"

Place locate(vec2 p) {
    return onMap(vec2(fromMiddle(p.x), heightOnCylinder(p.y)));
}
