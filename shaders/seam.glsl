// How the two halves of a sphere are joined, for layouts whose halves were taken by lenses a little apart.
// viewer/sources/layouts/seam_table.py describes the table.

uniform sampler2D seamTable;

struct Joint {
    float shift;  // radians by which each half is read further from its own axis, which undoes parallax
    float ahead;  // how far in front of the cut the pixel is, where the blend reaches from -1 to 1
};

// `around` is the pixel's direction as seen along the front lens's axis, and `ahead` the sine of its angle from the seam.
Joint jointAt(vec2 around, float ahead) {
    const float FADE_SINE = 0.5;  // of the 30° over which the shift fades out
    vec2 uv = vec2(atan2(around.y, around.x) / (2.0 * PI), abs(ahead) / FADE_SINE);
    vec3 entry = textureLod(seamTable, uv, 0.0).rgb;
    return Joint(entry.r, (ahead + entry.g) * entry.b);
}
