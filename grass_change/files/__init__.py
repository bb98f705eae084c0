"""The files that users bring and keep. No GRASS here."""
