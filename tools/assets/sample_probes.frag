// Measures the indirect light at a grid of points, so that the picture gets soft light without grain.

uniform ivec3 grid;
uniform vec3 gridLow, gridHigh;
uniform int rays;

// Each channel holds first-order spherical harmonics: how the light varies with direction (xyz), and its mean (w).
layout(location = 0) out vec4 red;
layout(location = 1) out vec4 green;
layout(location = 2) out vec4 blue;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec3 cell = vec3(pixel.x, pixel.y % grid.y, pixel.y / grid.y);
    vec3 o = mix(gridLow, gridHigh, (cell + 0.5) / vec3(grid));
    red = green = blue = vec4(0);
    for (int i = 0; i < rays; i++) {
        // A Fibonacci spiral spreads the rays evenly over the sphere.
        float y = 1.0 - 2.0 * (float(i) + 0.5) / float(rays);
        float turn = GOLDEN_ANGLE * float(i) + 0.1;
        vec3 d = vec3(sqrt(1.0 - y * y) * vec2(sin(turn), cos(turn)), y).xzy;
        Hit hit = trace(o, d);
        // Clouds warm the skylight; surfaces get an average share of sun instead of a shadow ray each.
        vec3 c = mix(clearSky(d), vec3(0.75, 0.58, 0.54), 0.36);
        if (hit.material == LAKE) c = vec3(0.22, 0.25, 0.30);
        else if (hit.material == LEAF) c = vec3(0.03);
        else if (hit.material != SKY)
            c = vec3(0.68, 0.53, 0.39) * (0.27 + 0.5 * SUNLIGHT * max(dot(hit.normal, SUN), 0.0));
        vec4 weight = vec4(2.0 * d, 1.0) / float(rays);
        red += c.r * weight;
        green += c.g * weight;
        blue += c.b * weight;
    }
}
