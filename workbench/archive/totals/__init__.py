"""Tables and plots for a whole archive, gathered from its result folders."""
