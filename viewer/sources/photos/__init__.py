"""Opening a photo as a panorama, whether it is one file, a pair of lenses or the six faces of a cube."""
