"""The helicoid: the lift of the strip by ω = z²."""

import shearviz as sv

sv.plot_surface(sv.shear("strip", "z^2"), color="curvature").run()
