"""An array in the window: its geometry, bearing against time, and the delays of a box."""
