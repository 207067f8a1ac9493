"""The helicoid: the lift of the strip by ω = z²."""

import shearviz as sv

sv.plot_surface(sv.shear("strip", "z^2"), clip=1.2, view=(-62, 22), color="curvature").run()
