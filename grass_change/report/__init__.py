"""A summary as plain text, CSV or HTML. No GRASS here."""
