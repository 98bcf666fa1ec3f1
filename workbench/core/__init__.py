"""What every package uses: errors, progress, settings, array types and atomic files."""
