"""Calls on the pictures: drawing them, pointing at them, hearing them and mending them."""
