"""Labelled boxes on a recording, and the Raven and Audacity tables that hold them."""
