"""A finite element model of a steel I beam in fire: mesh, conduction, bricks and their path."""
