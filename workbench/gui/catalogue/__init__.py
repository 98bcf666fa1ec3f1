"""The Catalogue tab of a review."""
