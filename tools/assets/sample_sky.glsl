// The sample's sky and distant hills. Metres; x is east, y is up, z is north. Colours are linear light.

const float PI = 3.14159265;
const float GOLDEN_ANGLE = 2.399963;  // steps of this angle spread evenly around a circle
const float SUN_YAW = radians(-37.0), SUN_PITCH = radians(9.0);
const vec3 SUN = vec3(sin(SUN_YAW) * cos(SUN_PITCH), sin(SUN_PITCH), cos(SUN_YAW) * cos(SUN_PITCH));
const vec3 SUNLIGHT = vec3(3.3, 1.75, 0.68);

uniform sampler2D lattice;  // 256 × 256 random values, repeating

float random(vec2 cell) { return texelFetch(lattice, ivec2(floor(cell)) & 255, 0).r; }

// Smooth value noise, from 0 to 1. The texture unit does the interpolation.
float noise(vec2 p) {
    vec2 f = fract(p);
    return textureLod(lattice, (floor(p) + f * f * (3.0 - 2.0 * f) + 0.5) / 256.0, 0.0).r;
}

// Sums octaves of noise, each turned and twice as fine as the last. The mean is 0.5.
float fractal(vec2 p, int octaves) {
    float sum = 0.0, weight = 0.5;
    for (int i = 0; i < octaves; i++) {
        sum += weight * (noise(p) - 0.5);
        p = mat2(1.6, 1.25, -1.25, 1.6) * p + 17.3;
        weight *= 0.56;
    }
    return 0.5 + sum;
}

// Returns the sky's colour in the direction d, with no clouds: blue above, warm at the horizon, and a glow at the sun.
vec3 clearSky(vec3 d) {
    float up = max(d.y, 0.0);
    float sunSide = pow(0.5 + 0.5 * dot(d, SUN), 3.0);
    vec3 c = mix(vec3(0.035, 0.115, 0.36), vec3(0.15, 0.36, 0.62), exp(-up * 2.8));
    c = mix(c, mix(vec3(0.86, 0.50, 0.42), vec3(1.40, 0.64, 0.20), sunSide), exp(-up * (8.0 - 2.0 * sunSide)));
    float angle = length(d - SUN);
    return c + vec3(1.0, 0.52, 0.16) * (0.9 * exp(-angle * 5.5) + 2.5 * exp(-angle * 22.0));
}

// Returns the clouds' thickness at a point of their layer. It is negative where the sky is clear.
float cloudDepth(vec2 p, int octaves) { return fractal(p, octaves) + 0.30 * noise(p * 0.33 + 4.0) - 0.665; }

// Paints cirrus, and then cumulus, over the colour c.
vec3 withClouds(vec3 c, vec3 d) {
    float sunSide = pow(0.5 + 0.5 * dot(d, SUN), 5.0);
    float fade = smoothstep(0.02, 0.20, d.y);  // toward the horizon
    vec2 p = d.xz / (max(d.y, 0.0) + 0.16);  // where the ray meets the layer

    vec2 streak = mat2(0.8, 0.6, -0.6, 0.8) * p;
    float cirrus = fractal(streak * vec2(0.8, 3.4) + 1.3 * noise(p * 1.4) + 40.0, 6);
    c = mix(c, vec3(0.95, 0.72, 0.64), 0.42 * fade * smoothstep(0.48, 0.85, cirrus));

    p = p * 2.1 + vec2(71.0, 23.0);
    float depth = cloudDepth(p, 9);
    // A cloud is bright where it thins out towards the sun.
    float lit = smoothstep(-0.10, 0.13, 0.5 * (depth + cloudDepth(p, 4)) - cloudDepth(p + 0.2 * SUN.xz, 4));
    lit *= 1.0 - 0.65 * smoothstep(0.05, 0.30, depth);
    vec3 shade = mix(vec3(0.27, 0.26, 0.40), vec3(0.46, 0.30, 0.34), sunSide);
    vec3 glow = mix(vec3(1.20, 0.74, 0.56), vec3(2.1, 1.10, 0.46), sunSide);
    return mix(c, mix(shade, glow, lit), 0.95 * fade * smoothstep(0.0, 0.12, depth));
}

// Paints four ranges of hills over the colour c, the furthest and haziest first.
vec3 withHills(vec3 c, vec3 d) {
    vec2 ring = normalize(d.xz);  // noise read round a circle has no seam
    vec3 haze = mix(clearSky(vec3(ring.x, 0.09, ring.y)), vec3(0.17, 0.24, 0.48), 0.55);
    for (int i = 0; i < 4; i++) {
        float near = float(i) / 3.0;
        vec2 p = ring * (4.6 - 1.2 * near) + 31.0 * float(i) + 9.0;
        float valley = 0.45 + 0.55 * smoothstep(0.0, 0.45, abs(ring.x));
        float crest = (fractal(p, 3) * 0.72 + fractal(p * 4.0, 5) * 0.2 - 0.17 - 0.15 * near);
        crest *= mix(0.36, 0.17, near) * valley;
        if (d.y < crest) {
            vec2 slope = ring * (26.0 + d.y * 45.0) + d.y * 22.0 + 7.0 * float(i);
            float relief = fractal(slope, 5) - fractal(slope + 0.3 * SUN.xz, 5);
            vec3 land = vec3(0.018, 0.036, 0.055);
            land += vec3(0.17, 0.105, 0.03) * smoothstep(-0.1, 0.25, relief) * (0.55 - 0.45 * dot(ring, SUN.xz));
            c = mix(land, haze, mix(0.66, 0.10, pow(near, 0.8)) + 0.13 * (1.0 - d.y / crest));
        }
    }
    return c;
}

vec3 sky(vec3 d) {
    vec3 c = withClouds(clearSky(d), d);
    return d.y < 0.25 ? withHills(c, d) : c;
}
