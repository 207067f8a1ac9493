"""The mathematics, on NumPy arrays."""
