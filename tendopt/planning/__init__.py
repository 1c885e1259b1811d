"""`Fleet`, and the choice of the method that plans it."""
