// What one pixel covers -> one colour, in linear light.
// Loops test at their end, since a software driver runs a `for` loop's body once more than it is asked to.

uniform vec3 background;

// In the finest texels: half of one of that level's, and the whole of one that may lie across a border.
float reachAt(float level) {
    return 1.5 * float(1 << int(ceil(level))) - 1.0;
}

#ifdef FINE

// What turns bilinear into Catmull-Rom bicubic at this spot.
vec3 crispness(Spot spot, float amount) {
    vec2 at = spot.uv * size - 0.5, first = floor(at), t = at - first;
    vec3 plain = vec3(0.0), cubic = vec3(0.0), darkest = vec3(1e9), brightest = vec3(0.0);
    amount *= step(0.02, length(t - round(t)));  // at a texel's centre the two agree
    for (int i = 0; i < (amount > 0.0 ? 16 : 0); i++) {
        vec2 offset = vec2(i & 3, i >> 2) - 1.0, d = abs(offset - t);
        vec2 tent = max(1.0 - d, 0.0);
        vec2 curve = mix((1.5 * d - 2.5) * d * d + 1.0, ((2.5 - 0.5 * d) * d - 4.0) * d + 2.0, step(1.0, d));
        vec3 light = texel(spot.face, first + offset + 0.5);
        plain += tent.x * tent.y * light;
        cubic += curve.x * curve.y * light;
        brightest = max(brightest, light);
        darkest = all(equal(abs(offset - 0.5), vec2(0.5))) ? min(darkest, light) : darkest;
    }
#ifdef DEEP
    // Beside a sun, even the faintest ringing is brighter than white.
    amount *= pow(1.5 / max(gain * max(brightest.r, max(brightest.g, brightest.b)), 1.5), 3.0);
#endif
    // In linear light the undershoot beside a bright edge would be a black outline.
    return amount > 0.0 ? amount * (max(cubic, 0.75 * darkest) - plain) : vec3(0.0);
}

// The mean of n x n samples on a sheared grid, where no two share a row or a column.
vec3 filtered(vec2 point, Spot centre) {
    vec2 span = footprint(centre);
    float longest = max(span.x, span.y);
    int level = gridLevel(span, 1.0);
    float width = float(1 << level);
#ifdef SHARP
    // A texel is already a mean over its own width, so only the rest of the pixel's is averaged.
    float area = 1.0 - 1.0 / max(longest * longest, 1.0);
#else
    const float area = 1.0;
#endif
    // A coarser level blurs, by a variance of a quarter of its texel's area. A smaller aperture takes that back.
    float aperture = sqrt(area * max(1.0 - 3.0 * (width * width - 1.0) / max(span.x * span.y, 1.0), 0.75));
    longest *= aperture;
    // Samples are less than a texel apart. Any closer only changes the rounding.
    int n = longest < 0.25 ? 1 : int(min(ceil(longest / width + 1.4), float(grid)));
    float cell = 1.0 / float(n);

    Part part, next;
    vec3 total = vec3(0.0);
    float covered;
    int left = parts(centre, part, next);
    do {
        vec3 sum = vec3(0.0);
        covered = 0.0;
        int i = 0;
        do {
            float row = floor((float(i) + 0.5) * cell), column = float(i) - row * float(n);
            vec2 inPixel = vec2(column + (row + 0.5) * cell, row + 1.0 - (column + 0.5) * cell) * cell - 0.5;
            vec2 at = point + aperture * inPixel;
            Spot spot = place(sphere(ray(at)));
            float share = onSphere(at, cell) * onPicture(spot, span * cell) * cell * cell;
            sum += share * bilinear(within(part, spot, reachAt(float(level))), level);
            covered += share;
        } while (++i < n * n);
        float amount = covered > 0.0 ? 1.0 - smoothstep(0.5, 0.8, longest) : 0.0;
        total += weight(part, centre) * max(sum + covered * crispness(within(part, centre, 1.5), amount), 0.1 * sum);
        part = next;
    } while (--left > 0);
    return total + (1.0 - covered) * background;
}

#else

vec3 filtered(vec2 point, Spot spot) {
    vec2 span = footprint(spot);
    float share = onSphere(point, spacing) * onPicture(spot, span * spacing), level = movingLevel(span);
    Part part, next;
    vec3 total = vec3(0.0);
    int left = parts(spot, part, next);
    do {
        total += weight(part, spot) * trilinear(within(part, spot, reachAt(level)), level);
        part = next;
    } while (--left > 0);
    return share * total + (1.0 - share) * background;
}

#endif
