"""The files of a site: where its addresses lead, which of them may be read, and their text."""
