"""Tasks: work that draws a pane on the main thread, between frames, and that a job finishes on a worker."""
