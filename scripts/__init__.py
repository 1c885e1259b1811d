"""Scripts that build the package's data. They are not installed with it."""
