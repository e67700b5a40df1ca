// Lights the court and photographs it as an equirectangular panorama, top row first.

uniform vec2 size;
uniform int samples;
uniform vec3 gridLow, gridHigh;
uniform sampler3D probeRed, probeGreen, probeBlue;

out vec4 colour;

const vec3 EYE = vec3(0.0, 1.75, 0.0);

// Returns the light that reaches a surface from the sky and from other surfaces, as the probes measured it.
vec3 indirectLight(vec3 p, vec3 normal) {
    vec3 at = (p + 0.3 * normal - gridLow) / (gridHigh - gridLow);
    vec4 n = vec4(normal, 1.0);
    return max(vec3(dot(textureLod(probeRed, at, 0.0), n), dot(textureLod(probeGreen, at, 0.0), n),
                    dot(textureLod(probeBlue, at, 0.0), n)), 0.02);
}

// Returns the normal of rippling water.
vec3 ripples(vec2 p, float strength) {
    p *= vec2(1.3, 2.6);
    return normalize(vec3(fractal(p, 3) - 0.5, 1.0 / strength, fractal(p + 80.0, 3) - 0.5));
}

// Returns the light that reaches the eye from the direction d, following up to two reflections. `sun` is the point of
// the sun's disc that casts this sample's shadows.
vec3 radiance(vec3 d, vec3 sun) {
    vec3 o = EYE;
    vec3 sum = vec3(0);
    vec3 throughput = vec3(1);  // the share of the next surface's light that reaches the eye
    for (int bounce = 0; bounce < 3; bounce++) {
        Hit hit = trace(o, d);
        if (hit.material == SKY) {
            // Only seen directly: mirrored in the floor, the disc would pass for one more lamp.
            if (bounce == 0) sum += vec3(30.0, 20.0, 9.0) * (1.0 - smoothstep(0.010, 0.019, length(d - SUN)));
            break;
        }
        vec3 p = o + hit.t * d, n = hit.normal;
        o = p + 0.003 * n;
        bool pool = hit.material == PAVING && abs(p.x) < POOL.x && abs(abs(p.z) - POOL_Z) < POOL.y;
        float grazing = 1.0 - abs(dot(d, n));
        float mirrored;  // the share of light that is reflected, which grows at grazing angles
        if (pool || hit.material == LAKE) {
            mirrored = 0.16 + 0.74 * pow(grazing, 2.6);
            vec3 water = pool ? vec3(0.004, 0.075, 0.092) : vec3(0.008, 0.05, 0.085);
            sum += throughput * (1.0 - mirrored) * water;
            n = pool ? ripples(p.xz, 0.022) : ripples(p.xz * 0.5, 0.012 + 0.07 * exp(-hit.t / 70.0));
        } else {
            Surface s = surface(p, hit.material);
            // The low sun would leave the floor dim; lift it so that the long shadows read.
            float facing = max(dot(n, SUN), 0.0) * (n.y > 0.99 ? 1.9 : 0.8);
            if (facing > 0.0 && trace(o, sun).material != SKY) facing = 0.0;
            mirrored = s.polish * (0.04 + 0.8 * pow(grazing, 5.0));
            vec3 c = s.colour * (0.66 * indirectLight(p, n) + facing * SUNLIGHT) + s.glow;
            if (hit.material == LAMP) c += vec3(2.4, 1.5, 0.7) * pow(1.0 - grazing, 5.0);  // the flame within
            c += s.polish * facing * SUNLIGHT * pow(max(dot(reflect(d, n), SUN), 0.0), 40.0) * 0.6;
            sum += throughput * (1.0 - mirrored) * c;
        }
        throughput *= mirrored;
        d = reflect(d, n);
        if (hit.normal.y > 0.99) d.y = abs(d.y);
        if (throughput.g < 0.012 || bounce == 2) return sum + throughput * clearSky(d) * 0.5;
    }
    return sum + throughput * sky(d);
}

// Converts linear light to the JPEG's levels, with soft highlights and a little added contrast.
vec3 toneMap(vec3 c) {
    c = 1.0 - exp(-1.55 * c);
    c = mix(c, c * c * (3.0 - 2.0 * c), 0.42);
    return pow(c, vec3(1.0 / 2.2));
}

void main() {
    vec3 sum = vec3(0);
    vec3 across = normalize(cross(SUN, vec3(0, 1, 0)));
    float grain = fract(random(gl_FragCoord.xy) + random(gl_FragCoord.xy / 256.0));
    float stagger = fract(dot(gl_FragCoord.xy, vec2(0.754878, 0.569840)));  // neighbours differ as much as they can
    for (int i = 0; i < samples; i++) {
        float part = (float(i) + 0.5) / float(samples);
        vec2 at = (floor(gl_FragCoord.xy) + vec2(part, fract(0.1 + 0.618034 * float(i)))) / size;
        float yaw = (at.x - 0.5) * 2.0 * PI, pitch = (0.5 - at.y) * PI;
        vec3 d = vec3(sin(yaw) * cos(pitch), sin(pitch), cos(yaw) * cos(pitch));
        // Each sample sees another point of the sun's disc, which softens the shadows.
        float turn = GOLDEN_ANGLE * float(i) + 2.0 * PI * stagger;
        vec3 sun = normalize(SUN + 0.005 * sqrt(part) * (cos(turn) * across + sin(turn) * cross(across, SUN)));
        float angle = length(d - SUN);
        vec3 glare = vec3(1.0, 0.52, 0.18) * (0.11 * exp(-angle * 6.0) + 1.1 * exp(-angle * 26.0));
        sum += toneMap(radiance(d, sun) + glare);
    }
    colour = vec4(sum / float(samples) + (grain - 0.5) / 255.0, 1.0);  // dithered against banding
}
