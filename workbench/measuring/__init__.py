"""Measuring a separation: one function, one result, and the tables that it is saved as."""
