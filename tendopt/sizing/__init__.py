"""The closed form, the convex relaxation and the MIP on tables, and their cross-check."""
