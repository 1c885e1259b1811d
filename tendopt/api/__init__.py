"""`Fleet` and `Rollout`, and the choice of the method that plans them."""
