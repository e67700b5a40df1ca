// Ray -> sphere: eqs. 7-10 of Matthew Petroff's Pannellum Equirectangular Projection Reference.

uniform float psi;  // yaw, in radians
flat in vec2 pitchTurn;

// GLSL's atan is undefined at (0, 0), which is a pole, and some drivers' is off by 1e-5: pixels, at full zoom.
// This least-squares polynomial is as exact as a float.
float atan2(float y, float x) {
    float t = min(abs(x), abs(y)) / max(max(abs(x), abs(y)), 1e-20);
    float s = t * t;
    float sum = -0.0039601275;
    sum = sum * s + 0.0215088002;
    sum = sum * s - 0.0553810654;
    sum = sum * s + 0.0960161180;
    sum = sum * s - 0.1389202448;
    sum = sum * s + 0.1994307800;
    sum = sum * s - 0.3332953777;
    sum = sum * s + 0.9999992490;
    float angle = abs(y) > abs(x) ? PI / 2.0 - sum * t : sum * t;
    angle = x < 0.0 ? PI - angle : angle;
    return y < 0.0 ? -angle : angle;
}

vec2 sphere(vec3 ray) {
    float x = ray.x, y = ray.y, f = ray.z;
    float cosTheta = pitchTurn.x, sinTheta = pitchTurn.y;

    float depth = f * cosTheta - y * sinTheta;
    float lambda = atan2(x, depth) + psi;                                         // (7)
    float phi = atan2(y * cosTheta + f * sinTheta, sqrt(x * x + depth * depth));  // (8)
    float px = lambda / PI;                                                       // (9)
    float py = phi / (PI / 2.0);                                                  // (10)
    return vec2(px, py);
}
