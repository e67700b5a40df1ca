"""Tours: scenes, hot spots and tiles, read from the files of a web site without running any of it.

`finding` tells which files are tours, `reading` turns such a file into `tour.Tour` objects, and `scenes` turns one
scene into a panorama. `site/` finds and opens the files, `web/` parses HTML and JavaScript, and `readers/` knows each
tool's format. Two rules hold for all: work is counted by a `budget.Budget`, and links are checked by `links`.
"""
