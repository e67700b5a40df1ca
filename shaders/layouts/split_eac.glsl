// The GoPro MAX's equi-angular cube, in which the faces that both lenses see are stored in two halves.
#define SPLIT
#include "layouts/eac.glsl"
