"""What recorders say about their files: when, on which unit, and at which gain."""
