"""Half a catenoid: the lift of z/(1 − z²) by ω = −z²."""

import warnings

import shearviz as sv

# The two slits are vertical, so the image of φ is not convex in the horizontal direction.
warnings.filterwarnings("ignore", ".*not convex")

sv.plot_surface(sv.shear("two_slits", "-z^2"), clip=1.2, view=(-68, 20)).run()
