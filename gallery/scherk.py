"""Scherk's surface: the strip sheared by −z² is a square, and the lift is a graph over it."""

import shearviz as sv

sv.plot_surface(sv.shear("strip", "-z^2")).run()
