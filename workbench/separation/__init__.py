"""From an excerpt to components, a grouping and stems, by any method."""
