"""Data and maths: no files, GL, threads or clock."""
