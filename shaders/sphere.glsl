// Ray -> sphere: eqs. 7-10 of Matthew Petroff's Pannellum Equirectangular Projection Reference.

uniform float psi;  // yaw, in radians
flat in vec2 pitchTurn;  // the cosine and sine of theta

// (px, py): the longitude in half turns, and the latitude in quarter turns.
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
