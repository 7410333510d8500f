"""NAMEX mini sessions, from their listing to their agreements."""
