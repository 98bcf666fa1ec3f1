"""Reading the folders that `measure` wrote, quickly enough for a season of them."""
