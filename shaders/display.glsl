// Linear light -> the sRGB value on screen.

uniform float gain;  // what light is multiplied by, for the exposure

#ifdef DEEP

uniform bool tonemap;

// Brings any brightness within the display's range. Light below the knee is left alone. Above it, the brightest channel
// is compressed and the hue is kept, and only what is far brighter than white fades to white.
vec3 toneMapped(vec3 light) {
    const float KNEE = 0.55;
    const float FADE_TO_WHITE = 0.12;  // for each unit of light that is compressed away
    float peak = max(max(light.r, light.g), max(light.b, KNEE));
    float overKnee = (peak - KNEE) / (1.0 - KNEE);
    float compressed = KNEE + (1.0 - KNEE) * overKnee / (1.0 + overKnee);
    return mix(vec3(compressed), light * compressed / peak, 1.0 / (1.0 + FADE_TO_WHITE * (peak - compressed)));
}

// Noise of less than half an 8-bit step each way, which turns bands into grain too fine to see.
float dither() {
    const vec2 R2_SEQUENCE = vec2(0.7548777, 0.5698403);  // steps that scatter values evenly over a plane
    vec2 pixel = mod(floor(imagePoint()), 256.0);         // kept small, so that the product keeps its fraction
    return (fract(dot(pixel, R2_SEQUENCE)) - 0.5) * 0.9 / 255.0;
}

#endif

// sRGB's curve to within a tenth of an 8-bit step, from square roots, which are quicker than pow.
vec3 srgbEncoded(vec3 light) {
    vec3 root = sqrt(light);
    vec3 curve = 0.83365534 * root + 0.29820029 * sqrt(root) - 0.05529444 * light - 0.07692472;
    return mix(curve, 12.92 * light, lessThan(light, vec3(0.0031308)));
}

vec3 display(vec3 light) {
    light *= gain;
#if defined(LINEAR)
    return light;
#elif defined(DEEP)
    return srgbEncoded(clamp(tonemap ? toneMapped(light) : light, 0.0, 1.0)) + dither();
#else
    return srgbEncoded(clamp(light, 0.0, 1.0));
#endif
}
