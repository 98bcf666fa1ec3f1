"""The project file, which keeps a user's work, and the folder of components beside it."""

EXTENSION = ".workbench"
