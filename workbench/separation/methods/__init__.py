"""The separation methods, one package each, and their registry."""
