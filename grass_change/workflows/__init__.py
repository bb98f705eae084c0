"""One workflow for each command, joining the methods to GRASS."""
