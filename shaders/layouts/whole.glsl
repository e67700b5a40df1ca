// An equirectangular picture of the whole sphere.

Place locate(vec2 p) {
    return Place(vec2(fract(p.x * 0.5 + 0.5), 0.5 - p.y * 0.5), 0, vec3(0.0));
}

vec2 footprint(Place place) {
    return spanOf(place.uv, 1.0);
}

float onPicture(Place place, vec2 span) {
    return 1.0;
}
