"""Getting packets out of a video file, and what its container says of its streams and their length."""
