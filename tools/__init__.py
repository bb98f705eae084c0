"""Helpers for building, installing, testing and measuring. Not part of the product."""
