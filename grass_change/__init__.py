"""The library behind the i.change modules; docs/architecture.md maps it."""

__version__ = "1.0.0"
