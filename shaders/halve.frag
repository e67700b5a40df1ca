#version 330 core
// Makes a mip level from the level before. Each texel is the exact mean of the area that it covers, in linear light.

uniform sampler2D finer;

out vec4 colour;

void main() {
    ivec2 size = textureSize(finer, 0);
#ifdef EVEN
    // With both sides even, one bilinear sample between four texels is their mean.
    colour = vec4(textureLod(finer, 2.0 * gl_FragCoord.xy / vec2(size), 0.0).rgb, 1.0);
#else
    vec2 coarseSize = vec2(max(size / 2, 1));
    vec2 index = floor(gl_FragCoord.xy);
    vec2 odd = vec2(size & 1);
    // Along an odd side, a texel covers three finer ones: a part of the first, all the second, and a part of the third.
    vec2 firstWeight = 1.0 - odd * index / coarseSize;
    vec2 thirdWeight = odd * (index + 1.0) / coarseSize;
    // One bilinear sample, placed by their weights, reads the first two. Another reads the third.
    vec2 firstTwoAt = 2.0 * index + 0.5 + 1.0 / (firstWeight + 1.0);
    vec2 thirdAt = 2.0 * index + 2.5;

    vec4 sum = vec4(0.0);  // its alpha adds up the weights
    for (int y = 0; y <= (size.y & 1); y++) {
        for (int x = 0; x <= (size.x & 1); x++) {
            vec2 weight = mix(firstWeight + 1.0, thirdWeight, vec2(x, y));
            vec2 uv = mix(firstTwoAt, thirdAt, vec2(x, y)) / vec2(size);
            sum += weight.x * weight.y * vec4(textureLod(finer, uv, 0.0).rgb, 1.0);
        }
    }
    colour = sum / sum.a;
#endif
}
