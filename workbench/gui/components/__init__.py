"""The Group layout: three linked views of the pieces, and the means to regroup them."""
