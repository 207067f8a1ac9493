"""From the helicoid to the catenoid, through the associate family.

In the window, move the slider "associate". With `-o FILE.gif` the sweep is an animation.
"""

import shearviz as sv

# The data are q = exp(w) and p = w'/q. Here w fills a long oval, about one turn of the helicoid.
w, slope = "1.4arctan(0.98z)", "1.372/(1+(0.98z)^2)"
surface = sv.minimal_surface(p=f"exp(-{w})*{slope}", q=f"exp({w})")
title = "From the helicoid to the catenoid"
sv.viewer(surface, title=title, color="gauss", shadow=False, size=480).run(
    sweep="associate", frames=20
)
