// What stands where: an arcaded court on a lake, with a gate at each compass point.

// The materials.
const int SKY = 0, PAVING = 1, LAKE = 2, MARBLE = 3, ARCADE = 4, GATE = 5, DOME = 6, GOLD = 7, LAMP = 8, LEAF = 9,
          KERB = 10, TOWER = 11;
const vec2 COURT = vec2(9.0, 18.0);  // centre to the arcades, and to the end gates
const vec2 TERRACE = vec2(14.0, 19.8);
const vec2 POOL = vec2(2.7, 5.9);  // half sizes
const float POOL_Z = 9.9, ARCADE_Z = 9.5;  // from the court's centre to theirs
const float BAY = 2.8;  // from one column to the next
const float SPRING = 3.3, GATE_SPRING = 3.9;  // the heights at which the arches start to curve
const float GATE_RADIUS = 1.65;
const float ONE_ARCH = 99.0;  // a bay so wide that a wall has no second one

void column(inout Hit hit, vec3 o, vec3 d) {
    block(hit, o, d, vec2(0.32), vec2(0.0, 0.26), MARBLE);
    ball(hit, o, d, 0.31, vec2(0.29, 0.10), 0.0, MARBLE);
    cone(hit, o, d, vec2(0.215, 0.17), vec2(0.3, SPRING - 0.4), MARBLE);
    ball(hit, o, d, SPRING - 0.43, vec2(0.21, 0.04), 0.0, GOLD);
    cone(hit, o, d, vec2(0.17, 0.28), vec2(SPRING - 0.42, SPRING - 0.12), MARBLE);
    block(hit, o, d, vec2(0.31), vec2(SPRING - 0.12, SPRING + 0.002), MARBLE);
}

// An arcade of five bays along x: the wall, its cornice and the columns.
void arcade(inout Hit hit, vec3 o, vec3 d) {
    vec3 normal, reach = vec3(2.5 * BAY + 0.32, 5.5, 0.45);
    vec2 t = boxSpan(o, d, vec3(-reach.x, 0, -reach.z), reach, normal);
    t = vec2(max(t.x, 0.0), min(t.y, hit.t));
    if (t.x >= t.y) return;
    archedWall(hit, o, d, vec2(2.5 * BAY, 0.22), vec2(SPRING, 5.1), BAY, 1.17, SPRING, ARCADE);
    block(hit, o, d, vec2(2.5 * BAY, 0.30), vec2(5.1, 5.2), MARBLE);
    block(hit, o, d, vec2(2.5 * BAY, 0.42), vec2(5.2, 5.32), MARBLE);
    // Only the columns in the stretch that the ray crosses are tested.
    vec2 x = (o.x + t * d.x) / BAY;
    float last = min(floor(max(x.x, x.y) + 0.12 - 0.5), 2.0);
    for (float i = max(ceil(min(x.x, x.y) - 0.12 - 0.5), -3.0); i <= last; i++)
        column(hit, o - vec3((i + 0.5) * BAY, 0, 0), d);
}

void gate(inout Hit hit, vec3 o, vec3 d) {
    if (!crosses(hit, o, d, vec3(-3.0, 0, -1.0), vec3(3.0, 9.0, 1.0))) return;
    archedWall(hit, o, d, vec2(2.5, 0.5), vec2(0.0, 7.8), ONE_ARCH, GATE_RADIUS, GATE_SPRING, GATE);
    block(hit, o, d, vec2(2.62, 0.62), vec2(7.8, 7.95), MARBLE);
    block(hit, o, d, vec2(2.82, 0.82), vec2(7.95, 8.12), MARBLE);
    block(hit, o, d, vec2(1.3, 0.5), vec2(8.12, 8.45), MARBLE);
    for (float side = -1.0; side < 2.0; side += 2.0) {
        vec3 q = o - vec3(2.09 * side, 0, 0);
        block(hit, q, d, vec2(0.53, 0.62), vec2(0.0, 0.7), MARBLE);
        block(hit, q, d, vec2(0.51, 0.60), vec2(GATE_SPRING - 0.2, GATE_SPRING), MARBLE);
        ball(hit, q, d, 8.42, vec2(0.3), 0.0, GOLD);
    }
}

// A corner tower: four arched walls under a dome. Swapping x and z turns a wall to face the other way.
void tower(inout Hit hit, vec3 o, vec3 d) {
    if (!crosses(hit, o, d, vec3(-1.9, 0, -1.9), vec3(1.9, 10.6, 1.9))) return;
    for (int i = 0; i < 4; i++) {
        float side = i < 2 ? 1.3 : -1.3;
        bool turned = (i & 1) == 1;
        float before = hit.t;
        archedWall(hit, (turned ? o.zyx : o) - vec3(0, 0, side), turned ? d.zyx : d, vec2(1.5, 0.2), vec2(0.0, 6.1),
                   ONE_ARCH, 1.0, 3.6, TOWER);
        if (turned && hit.t < before) hit.normal = hit.normal.zyx;
    }
    block(hit, o, d, vec2(1.62), vec2(6.1, 6.22), MARBLE);
    block(hit, o, d, vec2(1.85), vec2(6.22, 6.38), MARBLE);
    cone(hit, o, d, vec2(1.3), vec2(6.38, 7.0), MARBLE);
    ball(hit, o, d, 7.0, vec2(1.42, 0.1), 0.0, GOLD);
    ball(hit, o, d, 7.5, vec2(1.42, 1.65), 7.0, DOME);
    ball(hit, o, d, 9.36, vec2(0.17), 0.0, GOLD);
    cone(hit, o, d, vec2(0.09, 0.0), vec2(9.1, 10.4), GOLD);
}

void lamp(inout Hit hit, vec3 o, vec3 d) {
    block(hit, o, d, vec2(0.17), vec2(0.0, 0.13), KERB);
    cone(hit, o, d, vec2(0.11, 0.03), vec2(0.13, 0.22), GOLD);
    cone(hit, o, d, vec2(0.02, 0.06), vec2(0.20, 0.42), GOLD);
    ball(hit, o, d, 0.53, vec2(0.13), 0.0, LAMP);
}

// The kerb around a pool, and the lamps along its two long sides.
void poolside(inout Hit hit, vec3 o, vec3 d) {
    if (!crosses(hit, o, d, vec3(-POOL.x - 0.5, 0, -POOL.y - 0.5), vec3(POOL.x + 0.5, 0.7, POOL.y + 0.5))) return;
    for (float side = -1.0; side < 2.0; side += 2.0) {
        block(hit, o - vec3(side * (POOL.x + 0.15), 0, 0), d, vec2(0.15, POOL.y), vec2(0.0, 0.06), KERB);
        block(hit, o - vec3(0, 0, side * (POOL.y + 0.15)), d, vec2(POOL.x + 0.3, 0.15), vec2(0.0, 0.06), KERB);
        // Only the lamp nearest to where the ray crosses the row can be met.
        vec3 q = o - vec3(side * (POOL.x + 0.15), 0, 0);
        float gap = (POOL.y + 0.15) / 2.0, z = q.z - q.x / d.x * d.z;
        lamp(hit, q - vec3(0, 0, gap * clamp(round(z / gap), -2.0, 2.0)), d);
    }
}

// A tree. Foliage has no formula, so the ray is marched through the tree's box until it meets a ragged outline.
void cypress(inout Hit hit, vec3 o, vec3 d, float height, float seed) {
    vec3 normal;
    vec2 t = boxSpan(o, d, vec3(-1.15, 0, -1.15), vec3(1.15, height, 1.15), normal);
    float end = min(t.y, hit.t);
    for (float at = max(t.x, 0.12); at < end;) {
        vec3 p = o + at * d;
        float up = p.y / height;
        float r = length(p.xz);
        float tufts = 0.6 * noise(p.xz * 4.5 + p.y * vec2(1.3, 0.9) + seed)
                    + 0.4 * noise(p.xz * 13.0 - p.y * vec2(5, 7));
        float gap = r - (1.0 - up * up) * min(0.5 + 2.5 * up, 0.9) - 0.42 * (tufts - 0.6);
        if (gap < 0.0) {
            recordHit(hit, true, at, vec3(p.x / r, 2.4 * (tufts - 0.5), p.z / r), LEAF);
            break;
        }
        at += max(0.035, 0.7 * gap);
    }
}

// Returns the nearest thing that a ray hits in the whole scene.
Hit trace(vec3 o, vec3 d) {
    Hit hit = Hit(FAR, vec3(0, 1, 0), SKY);
    recordHit(hit, true, (-0.8 - o.y) / d.y, vec3(0, 1, 0), LAKE);
    block(hit, o, d, TERRACE, vec2(-1.0, 0.0), PAVING);
    // The court is one quarter mirrored four times; skip the quarters the ray never enters.
    for (int i = 0; i < 4; i++) {
        vec3 mirror = vec3((i & 1) == 0 ? 1 : -1, 1, i < 2 ? 1 : -1);
        vec3 q = o * mirror, e = d * mirror;  // the mirrored ray
        float before = hit.t;
        if (crosses(hit, q, e, vec3(4.0, 0, 2.0), vec3(TERRACE.x, 13.0, 20.0))) {
            arcade(hit, q.zyx - vec3(ARCADE_Z, 0, COURT.x), e.zyx);
            if (hit.t < before) hit.normal = hit.normal.zyx;
            tower(hit, q - vec3(COURT.x, 0, COURT.y), e);
            for (int j = 0; j < 2; j++)
                cypress(hit, q - vec3(12.2, 0, 4.3 + 3.1 * float(j)), e, 11.5 - 1.9 * float(j) + 0.3 * float(i),
                        float(i * 9 + j * 40));
        }
        if (hit.t < before) hit.normal *= mirror;
    }
    for (int i = 0; i < 4; i++) {
        float side = i < 2 ? 1.0 : -1.0;
        float before = hit.t;
        bool turned = (i & 1) == 1;
        gate(hit, (turned ? o.zyx : o) - vec3(0, 0, side * (turned ? COURT.x : COURT.y)), turned ? d.zyx : d);
        if (turned && hit.t < before) hit.normal = hit.normal.zyx;
    }
    for (float side = -1.0; side < 2.0; side += 2.0) poolside(hit, o - vec3(0, 0, side * POOL_Z), d);
    hit.normal = normalize(hit.normal);
    return hit;
}
