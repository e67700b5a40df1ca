"""One module for each section of the report; `run(harness)` measures it and returns its Markdown."""
