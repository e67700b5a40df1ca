// A place in the picture -> its colour in linear light, from one texture, from tiles, or from a video's planes.
// Each of the three supplies these functions:
//   vec3 bilinear(Place place, int level)
//   vec3 trilinear(Place place, float level)
//   vec3 texel(int face, vec2 position)  one texel of the finest level, by its centre, perhaps just outside the picture
// A `span` is a pixel's footprint: how many of the finest texels it spans, along each of the picture's axes.

uniform int top;             // the coarsest level
uniform int grid;            // the most samples along a pixel's side
uniform float oversampling;  // the fewest texels across a pixel, at rest, before a coarser level will do

// The mip level for the full grid of samples. It follows the footprint's short side, since the long side, which
// mipmapping usually follows, would blur the poles away.
int restingLevel(vec2 span) {
    return int(clamp(log2(max(min(span.x, span.y) / oversampling, 1.0)), 0.0, float(top)));
}

#ifdef ONE_LEVEL

// The cheapest filter: the level that suits the middle of the view, where pixels span the most, serves all of it.
uniform float frameLevel;

float movingLevel(vec2 span) {
    return frameLevel;
}

#else

// The mip level for one sample, which has to stand for the whole footprint and so needs a coarser level than a grid.
// It follows the long side, up to twice the short one, and leans a little to the sharper level.
float movingLevel(vec2 span) {
    float width = min(max(span.x, span.y), 2.0 * min(span.x, span.y)) * spacing;
    return clamp(log2(max(width, 1.0)) - 0.15, 0.0, float(top));
}

#endif

// The level that a grid of samples reads. wanted.frag asks the same function, so the two can't disagree.
int gridLevel(vec2 span, float fragmentsPerPixel) {
    // One sample takes the nearest level. A small grid averages a little itself, so it takes the finer one.
    float rounding = grid == 1 ? 0.5 : 0.15;
    return grid < 4 ? int(movingLevel(span * fragmentsPerPixel) + rounding) : restingLevel(span);
}

#ifdef TILED
#include "tiles.glsl"
#elif defined(PLANES)
#include "planes.glsl"

// A video frame's planes have only the finest level.
vec3 trilinear(Place place, float level) {
    return fromPlanes(place.uv);
}

vec3 bilinear(Place place, int level) {
    return fromPlanes(place.uv);
}

vec3 texel(int face, vec2 position) {
    return fromPlanes(position / size);
}

#else

uniform sampler2D photo;

vec3 bilinear(Place place, int level) {
    return textureLod(photo, place.uv, float(level)).rgb;
}

vec3 trilinear(Place place, float level) {
    return textureLod(photo, place.uv, level).rgb;
}

vec3 texel(int face, vec2 position) {
    position.x = wraps ? mod(position.x, size.x) : position.x;
    return texelFetch(photo, ivec2(clamp(position, vec2(0.5), size - 0.5)), 0).rgb;
}

#endif
