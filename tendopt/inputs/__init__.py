"""Appendix B: parameters, reference tables, and the step from a table to markets."""
