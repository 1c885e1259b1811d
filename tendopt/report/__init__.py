"""Charts and the HTML page. Both show a study's stored tables, and compute no cost."""
