"""The one place that the version is written. A bundle has no package metadata to read it from."""

VERSION = "0.1.0"
