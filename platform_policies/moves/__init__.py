"""The built-in `moves`: a zone for each idle driver to wait in."""
