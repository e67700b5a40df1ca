"""The formats of Pannellum, Marzipano and krpano, each read into a `Tour`."""
