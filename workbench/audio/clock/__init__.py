"""Clock time: when each sample was taken, and what the user can say about a clock."""
