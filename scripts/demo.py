"""A square from a file, through the solver and the default backend, to three pictures in out/."""

from pathlib import Path

import shearviz as sv

out = Path("out")
out.mkdir(exist_ok=True)
phi = sv.polygon(Path(__file__).parents[1] / "gallery/data/square.csv")
f = sv.shear(phi, "z^8")
result = sv.compare(f)
print(phi, result, sep="\n")
figures = {
    "grid": sv.plot_grid(f),
    "error": sv.plot_error(result, relief=True),
    "surface": sv.plot_surface(sv.shear(phi, "z^4")),
}
for name, figure in figures.items():
    print("Wrote", figure.save(out / f"{name}.png"))
