"""A review's catalogue, which fills the Group layout."""
