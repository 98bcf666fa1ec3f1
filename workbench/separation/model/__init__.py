"""The data model: excerpts, methods, components, groupings and stems."""
