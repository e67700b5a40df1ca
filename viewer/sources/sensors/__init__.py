"""Reading what cameras' motion sensors recorded. Each maker has a module, and nothing outside this package knows them.

A video's reader gives motion records: as a rule one, or several if its data can be understood in more than one way. A
photo's gives its gravity. Neither is believed until sources/steady/ has compared it with the picture. Directions are in
the axes of core/steady/, whose y is down. `find` imports a reader, and with it numpy, only for a file that has data.
"""
