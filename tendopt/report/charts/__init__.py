"""The charts, each from a study's stored tables."""
