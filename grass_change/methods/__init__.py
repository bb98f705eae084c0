"""The methods, on NumPy arrays with bands along the first axis. No GRASS here."""
