"""The state of an open recording, which views observe."""
