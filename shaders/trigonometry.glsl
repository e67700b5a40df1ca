// Sine, cosine and arctangent, as exact as a float.
// GLSL promises no precision for its own, and at full zoom an error of 1e-5 is three pixels.

const float PI = 3.14159265358979;

// The polynomials are least-squares fits. Their terms are summed in pairs, which can be worked out side by side.

// The sines of angles from -0.5 to 0.5 half turns.
vec2 sines(vec2 x) {
    vec2 s = x * x;
    vec2 ss = s * s;
    vec2 tail = 0.08214589 - 0.00737043 * s + 0.00046630 * ss;
    return x * ((PI - 5.16771278 * s) + ss * (2.55016404 - 0.59926453 * s) + ss * ss * tail);
}

// The cosine and sine of an angle that is given in half turns.
vec2 cosSin(float halfTurns) {
    float angle = halfTurns - 2.0 * round(halfTurns * 0.5);  // from -1 to 1
    float magnitude = abs(angle);
    float supplement = (angle < 0.0 ? -1.0 : 1.0) - angle;  // which has the same sine
    return sines(vec2(0.5 - magnitude, magnitude < 0.5 ? angle : supplement));
}

// The angle of (x, y), in radians. Unlike GLSL's atan, it is defined at (0, 0), which is a pole.
// The polynomial covers the first eighth of a turn, and the rest is found by reflection.
float atan2(float y, float x) {
    float t = min(abs(x), abs(y)) / max(max(abs(x), abs(y)), 1e-20);
    float s = t * t;
    float ss = s * s;
    float low = (0.9999992490 - 0.3332953777 * s) + ss * (0.1994307800 - 0.1389202448 * s);
    float high = (0.0960161180 - 0.0553810654 * s) + ss * (0.0215088002 - 0.0039601275 * s);
    float angle = t * (low + ss * ss * high);
    angle = abs(y) > abs(x) ? PI / 2.0 - angle : angle;
    angle = x < 0.0 ? PI - angle : angle;
    return y < 0.0 ? -angle : angle;
}

// The unit vector at (px, py).
vec3 directionOf(vec2 p) {
    vec2 across = cosSin(p.x);
    vec2 up = cosSin(p.y * 0.5);
    return vec3(across.y * up.x, up.y, across.x * up.x);
}
