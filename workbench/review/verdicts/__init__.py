"""What reviewers decided: how it is stored, and found again among new results."""
