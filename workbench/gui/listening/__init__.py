"""The windows in which listening tests are built, taken and read."""
