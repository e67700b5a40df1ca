// A corner of one triangle that is large enough to cover the viewport. It is made from the vertex's number, so there
// is no mesh.
vec4 coveringVertex() {
    return vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0);
}
