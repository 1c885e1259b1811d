"""Several periods planned together, with tenders, sites and chargers that are bought and kept."""
