// What the cube layouts share: the way from a direction to a place on a face. Each face is as seen from inside.

const int FRONT = 0, RIGHT = 1, BACK = 2, LEFT = 3, UP = 4, DOWN = 5;

uniform int turns;  // two bits for each face: the quarter turns, anticlockwise, that would set it upright

// The face that a direction points at, which is that of its largest component.
int faceOf(vec3 direction) {
    vec3 magnitude = abs(direction);
    int upOrDown = direction.y > 0.0 ? UP : DOWN;
    int rightOrLeft = direction.x > 0.0 ? RIGHT : LEFT;
    int frontOrBack = direction.z > 0.0 ? FRONT : BACK;
    int sideFace = magnitude.x > magnitude.z ? rightOrLeft : frontOrBack;
    return magnitude.y > max(magnitude.x, magnitude.z) ? upOrDown : sideFace;
}

// A face's axes as it is stored. The columns are its right, its down, and its outward direction.
mat3 faceAxes(int face) {
    float side = face == FRONT || face == RIGHT || face == UP ? 1.0 : -1.0;
    vec3 outward = side * vec3(face == RIGHT || face == LEFT, face >= UP, face == FRONT || face == BACK);
    vec3 down = face >= UP ? vec3(0.0, 0.0, side) : vec3(0.0, -1.0, 0.0);
    int turn = turns >> (2 * face);
    down = (turn & 1) == 0 ? down : cross(outward, down);  // a quarter turn
    down *= (turn & 2) == 0 ? 1.0 : -1.0;                  // a half turn
    return mat3(cross(outward, down), down, outward);
}

// Where a direction meets the cube. The uv is that of the face alone.
Place onCube(vec3 direction) {
    int face = faceOf(direction);
    vec3 local = direction * faceAxes(face);
    return Place(local.xy / local.z * 0.5 + 0.5, face, direction);
}

Place locate(vec2 p) {
    return onCube(directionOf(p));
}

// How much of a flat face one image pixel spans, along each of the face's axes.
// It comes from the direction's derivatives, which unlike the uv's don't jump at an edge.
vec2 spanOnFace(Place place) {
    mat3 axes = faceAxes(place.face);
    vec3 local = place.direction * axes;
    vec3 dx = dFdx(place.direction) * axes;
    vec3 dy = dFdy(place.direction) * axes;
    vec2 onFace = local.xy / local.z;
    vec2 alongX = dx.xy - onFace * dx.z;  // by the quotient rule, whose division is left to the end
    vec2 alongY = dy.xy - onFace * dy.z;
    return sqrt(alongX * alongX + alongY * alongY) * 0.5 / (local.z * spacing);
}

float onPicture(Place place, vec2 span) {
    return 1.0;
}
