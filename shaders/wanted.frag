#version 330 core
// Draws a survey: a small picture of the view, whose pixels name the tiles that panorama.frag would read there.
#define TILED
#include "projection.glsl"
#include "sphere.glsl"
#include "layout.glsl"
#include "source.glsl"

out uint wanted;  // the tile's index in the page table + 1, or 0 off the picture

void main() {
    vec2 point = imagePoint();
    Place centre = locate(sphere(ray(point)));
    vec2 span = footprint(centre);
    int level = gridLevel(span, 1.0 / spacing);

    // Filters reach past a pixel's centre, so each of 3 x 3 neighbouring fragments looks a little aside its own way.
    vec2 aside = mod(floor(gl_FragCoord.xy), 3.0) - 1.0;
    Place place = centre;
#ifdef PARTS
    // Neighbours on screen may be far apart in such a picture, so fragments look aside on screen too.
    // Where a pixel has two parts, every other fragment looks at the second.
    place = locate(sphere(ray(point + aside * 0.7 * spacing)));
    Part part, secondPart;
    int count = parts(place, part, secondPart);
    if (int(gl_FragCoord.x + gl_FragCoord.y) % count == 1) part = secondPart;
    place = placeInPart(part, place, 0.0);
#endif
    int face = place.face;
    vec2 position = place.uv * levelSize(level);
    vec2 reach = 2.0 + 0.5 * span / float(1 << level);  // the bicubic filter's, and half of the pixel
    position = ontoPicture(face, position + aside * reach, level);
    ivec2 page = pageOf(face, position, level);

    // The sample is taken to be four fragments wide, so that no edge of the picture falls between fragments.
    bool seen = onSphere(point, 4.0 * spacing) * onPicture(centre, 4.0 * span * spacing) > 0.0;
    wanted = seen ? uint(page.y * (2 << top) + page.x + 1) : 0u;
}
