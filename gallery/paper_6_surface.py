"""Figure 6: the minimal surface of the square and z⁴ to r = 0.8, exact beside numerical.

It also shows how to go on in PyVista with a figure's datasets and plotter.
"""

import numpy as np
from scipy.special import hyp2f1

import shearviz as sv

title = r"$\varphi$ = ngon(4),  $\omega = z^4$:  exact (left) and numerical (right)"
f = sv.shear("ngon(4)", "z^4")
figure = sv.plot_surface(f, radius=0.8, lines=False, shadow=False, title=title, size=(1600, 800))

# Copy the mesh, and put its points where the closed forms say.
exact = figure.datasets["surface"].copy()
z = exact["disk"][:, 0] + 1j * exact["disk"][:, 1]
h = z * hyp2f1(3 / 2, 1 / 4, 5 / 4, z**4)
g = z**5 / 5 * hyp2f1(3 / 2, 5 / 4, 9 / 4, z**4)
psi = z**3 / 3 * hyp2f1(3 / 2, 3 / 4, 7 / 4, z**4)
points = np.column_stack([(h + g).real, (h - g).imag, 2 * psi.imag])
print(f"The two differ by at most {np.abs(points - exact.points).max():.1e}.")

plotter = figure.plotter
left = np.cross(plotter.camera.up, plotter.camera.direction)
exact.points = points + 2.6 * left / np.linalg.norm(left)
plotter.add_mesh(exact, scalars="color", rgb=True).prop = plotter.actors["surface"].prop
plotter.enable_parallel_projection()
plotter.reset_camera()
plotter.camera.zoom(1.7)
figure.run()
