// One equidistant fisheye lens: the distance from its circle's centre is in proportion to the angle off its axis.

uniform vec4 lens;        // xy: that centre in uv; zw: how far uv moves for a radian
uniform float halfField;  // in radians

Place locate(vec2 p) {
    vec3 direction = directionOf(p);
    float offAxis = length(direction.xy);
    vec2 outward = offAxis > 1e-9 ? direction.xy / offAxis : vec2(1.0, 0.0);
    return Place(lens.xy + lens.zw * outward * atan2(offAxis, direction.z), 0, direction);
}

vec2 footprint(Place place) {
    vec2 dx = dFdx(place.uv);
    vec2 dy = dFdy(place.uv);
    return sqrt(dx * dx + dy * dy) * size / spacing;
}

// The picture ends at the circle's rim or at the frame's edge, whichever is nearer. Both distances are in texels.
float onPicture(Place place, vec2 span) {
    vec2 inFrame = min(place.uv, 1.0 - place.uv) * size;
    float inCircle = (halfField - length((place.uv - lens.xy) / lens.zw)) * lens.z * size.x;
    // Straight behind, a pixel spans the whole circle and the rim would seem near, so the width is limited.
    float width = clamp(min(span.x, span.y), 1e-4, max(size.y * 0.02, 1.0));
    return clamp(min(inCircle, min(inFrame.x, inFrame.y)) / width + 0.5, 0.0, 1.0);
}
