"""The calls of the open recording: one list for every view, and the edits made to them."""
