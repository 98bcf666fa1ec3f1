"""Pictures of sound, for the window and for papers."""
