"""Markets, what n tenders do and cost, and the closed form. NumPy only."""
