"""The brush, the box and the eraser, which move energy from one stem to another."""
