"""Telling whistles from the other sounds in which the tracer finds contours."""
