"""Projects in the window: opening, saving, autosave, and asking before work is lost."""
