"""How right the detector is at a site: its calls against a table, or against checked stretches."""
