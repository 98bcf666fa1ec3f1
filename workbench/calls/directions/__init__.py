"""Where each call came from, and what that tells the tracer, the chaining and the extraction."""
