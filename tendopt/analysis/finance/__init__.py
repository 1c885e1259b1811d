"""The business case: what is bought when, the cash flows against diesel, and what they return."""
