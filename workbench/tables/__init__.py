"""Text files and tables, read however they were saved and written safely."""
