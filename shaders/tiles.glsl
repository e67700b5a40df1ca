// Reads a picture that is a pyramid of tiles, of which only some are on the GPU.
// A tile may lie in any layer of `pool`. The page table says which: it has an entry for every tile, with the levels side
// by side and the faces one above another. Where a tile is absent, the coarser one that covers it is read instead.
// Tiles have no borders, so that one can be loaded without its neighbours. Filtering across an edge takes more samples.
// A `position` is in the texels of some level, from the top left of its face.

const float TILE = 256.0;

uniform sampler2DArray pool;
uniform usampler2D pages;  // a tile's layer + 1, or 0 if it is absent
uniform int pageRows;      // of one face
uniform bool roundsDown;   // whether halving an odd size gives the whole number below, or keeps the half texel

// A level's size in texels, which may have a fraction.
vec2 levelSize(int level) {
    vec2 exact = size * uintBitsToFloat(uint(127 - level) << 23);  // exactly 2 to the -level, without a division
    return roundsDown ? floor(exact) : exact;
}

// Where the page table has its entry for the tile that holds a position.
ivec2 pageOf(int face, vec2 position, int level) {
    int tableWidth = 2 << top;
    return ivec2(tableWidth - (tableWidth >> level), face * pageRows) + ivec2(position / TILE);
}

// Brings a position that may be just outside the picture onto it: across the seam, or over a cube's edge.
vec2 ontoPicture(inout int face, vec2 position, int level) {
    vec2 exact = levelSize(level);
    vec2 whole = ceil(exact);
#ifdef FACES
    if (any(lessThan(position, vec2(0.0))) || any(greaterThan(position, whole))) {
        Place place = overEdge(face, position / exact);
        face = place.face;
        position = place.uv * exact;
    }
#else
    position.x = wraps ? position.x - whole.x * floor(position.x / whole.x) : position.x;
#endif
    return clamp(position, vec2(0.5), whole - 0.5);
}

// The layer that holds a position. If that takes a coarser level, `position` and `level` are changed to match.
// The coarsest level is always there.
float layerHolding(int face, inout vec2 position, inout int level) {
    vec2 uv = position / levelSize(level);
    uint entry;
    for (;; level++) {
        entry = texelFetch(pages, pageOf(face, position, level), 0).r;
        if (entry != 0u || level >= top) break;
        position = min(uv * levelSize(level + 1), ceil(levelSize(level + 1)) - 0.5);
    }
    return float(entry) - 1.0;
}

#if defined(ONE_LEVEL) && !defined(ENLARGED)

// A sample from one tile alone. In motion, with texels about the size of pixels, half a texel that is left unblended at
// a tile's edge can't be seen.
vec3 bilinear(Place place, int level) {
    vec2 position = clamp(place.uv * levelSize(level), vec2(0.5), ceil(levelSize(level)) - 0.5);
    float layer = layerHolding(place.face, position, level);
    return textureLod(pool, vec3(fract(position / TILE), layer), 0.0).rgb;
}

#else

// A sample whose 2 x 2 texels may lie in up to four tiles.
// Along an axis where the texels share a tile, the driver blends them. Where they straddle an edge, each side is read
// and weighted here. One loop goes through the corners that need it (0 and 1 above, 2 and 3 below), and starts again a
// level up if a tile is absent. Nearly always it runs once, and it tests at its end because a software driver pays for
// a whole pass in order to leave at the start.
vec3 bilinear(Place place, int level) {
    const int DONE = 4;
    vec3 sum = vec3(0.0);
    int corner = 0;
    do {
        vec2 position = place.uv * levelSize(level);
        vec2 first = floor(position - 0.5);  // the top left texel
        vec2 secondShare = position - 0.5 - first;
        // The first texel is the last of its tile, or of the picture.
        bvec2 straddles = bvec2(step(TILE - 1.0, mod(first, TILE)) + step(levelSize(level), first + 1.0));
        vec2 offset = vec2(corner & 1, corner >> 1);
        vec2 weight = mix(vec2(1.0), mix(1.0 - secondShare, secondShare, offset), straddles);

        int face = place.face;
        position = ontoPicture(face, mix(position, first + offset + 0.5, straddles), level);
        uint entry = texelFetch(pages, pageOf(face, position, level), 0).r;
        vec3 light = textureLod(pool, vec3(fract(position / TILE), float(entry) - 1.0), 0.0).rgb;

        bool present = entry != 0u || level >= top;
        int afterRow = straddles.y && offset.y == 0.0 ? 2 : DONE;
        int nextCorner = straddles.x && offset.x == 0.0 ? corner + 1 : afterRow;
        sum = present ? sum + weight.x * weight.y * light : vec3(0.0);
        corner = present ? nextCorner : 0;
        level += present ? 0 : 1;
    } while (corner < DONE);
    return sum;
}

#endif

// Only the nearest level is read. Blending two would double the cost of the very frames that are short of time.
vec3 trilinear(Place place, float level) {
    return bilinear(place, int(level + 0.5));
}

vec3 texel(int face, vec2 position) {
    int level = 0;
    position = ontoPicture(face, position, level);
    float layer = layerHolding(face, position, level);
    return textureLod(pool, vec3(fract(position / TILE), layer), 0.0).rgb;
}
