"""Training the networks that link clicks and judge their trains and burst pulses."""
