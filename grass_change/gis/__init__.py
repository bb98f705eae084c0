"""GRASS access: bands, blocks, workers and outputs."""
