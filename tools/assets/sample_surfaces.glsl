// What the court is made of: colours, patterns and lettering.

uniform sampler2D letters;  // N, E, S, W side by side

const vec3 IVORY = vec3(0.80, 0.73, 0.62), SAND = vec3(0.74, 0.56, 0.38), CLAY = vec3(0.50, 0.19, 0.10),
           NAVY = vec3(0.015, 0.045, 0.09), TEAL = vec3(0.02, 0.27, 0.31), BRASS = vec3(0.95, 0.50, 0.12);

struct Surface { vec3 colour; float polish; vec3 glow; };

// Returns whether x is on one of the lines, `width` wide, that repeat every `period`.
bool line(float x, float period, float width) { return abs(x - period * round(x / period)) < 0.5 * width; }

// Returns the coverage, from 0 to 1, of a compass quarter's letter (0 is N, 1 is E). The letter lies within -1..1.
float letter(int quarter, vec2 p) {
    if (max(abs(p.x), abs(p.y)) > 1.0) return 0.0;
    return textureLod(letters, vec2((float(quarter) + 0.5 + 0.5 * p.x) / 4.0, 0.5 - 0.5 * p.y), 0.0).r;
}

// Turns p so that the nearest compass direction becomes +y, and says which that is.
int faceNorth(inout vec2 p) {
    int quarter;
    if (abs(p.y) > abs(p.x)) quarter = p.y > 0.0 ? 0 : 2;
    else quarter = p.x > 0.0 ? 1 : 3;
    if ((quarter & 1) == 1) p = vec2(-p.y, p.x);
    if (quarter > 1) p = -p;
    return quarter;
}

// Returns the colour of the inlay under the camera: rings, a star of sixteen points, and the four letters.
vec3 compassRose(vec2 p) {
    float r = length(p), angle = atan(p.x, p.y);
    vec3 c = r > 1.95 && r < 2.75 ? NAVY : IVORY;
    if (r > 1.15 && r < 1.45) c = TEAL;
    if (r > 1.72 && r < 1.95 && line(angle, PI / 36.0, 0.012)) c = NAVY;
    if (r > 2.83) c = line(angle, PI / 24.0, PI / 48.0) ? CLAY : IVORY;
    if (abs(r - 1.95) < 0.02 || abs(r - 2.75) < 0.02 || abs(r - 3.0) < 0.02) c = BRASS;
    if (abs(abs(r - 1.3) - 0.15) < 0.012) c = BRASS;
    for (int i = 0; i < 3; i++) {
        // The star's three sets of points, the shortest first. Each point has a light half and a dark one.
        float period = i == 0 ? PI / 4.0 : PI / 2.0;
        float a = angle + (i < 2 ? 0.5 * period : 0.0);
        a -= period * round(a / period);
        float across = r * sin(a), tip = 1.1 + 0.4 * float(i);
        vec3 dark = i == 2 ? NAVY : CLAY;
        vec3 light = i == 2 ? BRASS : SAND;
        if (abs(across) < 0.18 * (tip - r * cos(a))) c = across > 0.0 ? dark : light;
    }
    if (r < 0.15) c = r < 0.11 ? TEAL : BRASS;
    int quarter = faceNorth(p);
    vec2 diamond = abs(vec2(abs(p.x), p.y) - 1.662);
    if (diamond.x + diamond.y < 0.14) c = BRASS;
    return mix(c, BRASS, letter(quarter, (p - vec2(0, 2.35)) / 0.42));
}

// Returns the floor's colour: diagonal marble tiles with a border, around the compass rose.
vec3 paving(vec2 p) {
    vec2 q = vec2(p.x + p.y, p.y - p.x) / 1.4, corner = abs(q - round(q));
    float tile = random(q + 90.0);
    vec3 c = (mod(floor(q.x) + floor(q.y), 2.0) < 1.0 ? IVORY : vec3(0.50, 0.33, 0.23)) * (0.88 + 0.16 * tile);
    if (min(corner.x, corner.y) < 0.005) c *= 0.5;
    if (corner.x + corner.y < 0.13) c = NAVY * 2.0;
    float border = min(abs(abs(p.x) - COURT.x), abs(abs(p.y) - COURT.y));
    if (border < 0.9) c = abs(border - 0.72) < 0.08 ? NAVY * 2.0 : IVORY;
    if (length(p) < 3.02) {
        c = compassRose(p);
        tile = 0.0;
    }
    float grain = fractal(p * vec2(1.6, 2.6) + 60.0 * tile, 6);
    return c * (0.86 + 0.24 * grain - 0.09 * exp(-abs(grain - 0.5) * 60.0));
}

// Returns the colour of the stonework around an arch of radius r. p is measured from the centre of the arch's curve.
vec3 masonry(vec2 p, float r) {
    float course = floor(p.y / 0.36), along = p.x / 0.8 + 0.5 * course, ring = length(p) - r;
    vec3 c = SAND * (0.88 + 0.2 * random(vec2(along, course) + 50.0));
    if (line(p.y, 0.36, 0.014) || line(along, 1.0, 0.016)) c *= 0.72;
    if (p.y > 0.0 && ring < 0.23 * r) c = line(atan(p.x, p.y), PI / 7.5, PI / 15.0) ? CLAY : IVORY;
    return c;
}

// Returns the colour of a band of diamonds that runs along x.
vec3 frieze(vec2 p) {
    if (abs(p.y) > 0.13) return IVORY;
    return abs(p.x - 0.28 * round(p.x / 0.28)) + abs(p.y) < 0.1 ? IVORY : TEAL;
}

// Returns how a material looks at the point p.
Surface surface(vec3 p, int material) {
    Surface s = Surface(IVORY, 0.0, vec3(0));
    if (material == PAVING) return Surface(paving(p.xz), 0.38, vec3(0));
    if (material == ARCADE) {
        float along = abs(p.z) - ARCADE_Z;
        s.colour = masonry(vec2(along - BAY * round(along / BAY), p.y - SPRING), 1.17);
        if (p.y > 4.78) s.colour = frieze(vec2(along, p.y - 4.94));
    } else if (material == TOWER) {
        vec2 q = abs(abs(p.xz) - COURT);
        s.colour = masonry(vec2(min(q.x, q.y), p.y - 3.6), 1.0);
        if (abs(p.y - 5.7) < 0.18) s.colour = frieze(vec2(min(q.x, q.y), p.y - 5.7));
    } else if (material == GATE) {
        vec2 q = p.xz;
        int quarter = faceNorth(q);
        s.colour = masonry(vec2(q.x, p.y - GATE_SPRING), GATE_RADIUS);
        vec2 plaque = vec2(q.x, p.y - 6.86);
        if (abs(plaque.y) < 0.18) s.colour = frieze(plaque);
        if (length(plaque) < 0.84) {
            float gilt = max(letter(quarter, plaque / 0.72), step(0.77, length(plaque)));
            s.colour = mix(NAVY, BRASS, gilt);
            s.glow = 0.75 * gilt * BRASS;  // legible in the shade too
        }
    } else if (material == DOME) {
        vec2 q = abs(p.xz) - COURT;
        s = Surface(line(atan(q.x, q.y), PI / 8.0, 0.04) ? BRASS : TEAL, 1.0, vec3(0));
    }
    if (material == GOLD) s = Surface(BRASS, 1.0, vec3(0));
    if (material == LAMP) s = Surface(vec3(0.3), 0.5, vec3(1.25, 0.52, 0.13) * (1.0 - 2.6 * (p.y - 0.5)));
    if (material == LEAF) s.colour = vec3(0.06, 0.105, 0.028) * (0.4 + 1.3 * noise(p.xz * 9.0 + p.y * 6.0));
    if (material == KERB) s = Surface(vec3(0.09, 0.13, 0.15), 0.3, vec3(0));
    s.colour *= 0.84 + 0.3 * fractal(vec2(p.x + p.z, p.y + 0.4 * p.z) * 2.2, 4);
    return s;
}
