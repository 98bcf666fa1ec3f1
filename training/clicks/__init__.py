"""Training the networks that link clicks, and judge trains and stretches of clicking."""
