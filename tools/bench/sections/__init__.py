"""One module for each section of the report; `run(rig)` measures it and returns its Markdown."""
