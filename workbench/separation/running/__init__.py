"""Running a method on an excerpt: whole, in blocks, or live."""
