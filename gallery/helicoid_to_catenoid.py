"""From the helicoid to the catenoid, through the associate family.

In the window, move the slider "associate". With `-o FILE.gif` the sweep is an animation.
"""

import shearviz as sv

# The map takes the disk onto the strip |Im w| < π, which is one full turn of the helicoid.
w = "4artanh(z)"
surface = sv.minimal_surface(p=f"exp(-{w})*4/(1-z^2)", q=f"exp({w})")
title = "From the helicoid to the catenoid"
sv.viewer(surface, title=title, shadow=False, size=480).run(sweep="associate", frames=20)
