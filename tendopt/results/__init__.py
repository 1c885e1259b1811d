"""The typed result of a case, the figures and tables in it, and how it is stored and opened."""
