"""Enneper's surface, straight from its Weierstrass–Enneper data.

With q = z it is the lift of z − z³/3 by ω = z². With q = 1.5z it goes on past the graph.
"""

import shearviz as sv

sv.plot_surface(sv.minimal_surface(p="1", q="1.5z"), color="gauss").run()
