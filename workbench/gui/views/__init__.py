"""The linked pictures of the recording."""
