// What the partial, cylindrical and flat layouts share. Each shows one rectangle of some map of the sphere.

uniform vec2 origin;   // px of the picture's middle, and the height of its top edge on the map
uniform vec2 stretch;  // how far uv moves for a unit of the map
uniform float circle;  // a whole turn, in picture widths
uniform vec4 edges;    // left, top, right, bottom in uv; far away where the picture wraps or reaches a pole

// How far px is from the picture's middle, the shorter way round.
float fromMiddle(float px) {
    px -= origin.x;
    return px - 2.0 * round(px * 0.5);
}

// The tangent of the latitude.
float heightOnCylinder(float py) {
    vec2 turn = cosSin(clamp(py, -0.9999, 0.9999) * 0.5);
    return turn.y / turn.x;
}

// The place in the picture of a point on the map.
Place onMap(vec2 point) {
    return Place(vec2(0.5 + point.x * stretch.x, (origin.y - point.y) * stretch.y), 0, vec3(0.0));
}

// The uv is limited first. Far outside the picture, a tangent grows so fast that the edge would seem within a pixel.
vec2 footprint(Place place) {
    return spanOf(clamp(place.uv, vec2(-circle, -1.0), vec2(circle, 2.0)), circle);
}

float onPicture(Place place, vec2 span) {
    vec2 inward = min(place.uv - edges.xy, edges.zw - place.uv) * size;  // texels to the nearer edge, each way
    vec2 inside = clamp(inward / clamp(span, vec2(1e-4), max(size * 0.05, 1.0)) + 0.5, 0.0, 1.0);
    return inside.x * inside.y;
}
