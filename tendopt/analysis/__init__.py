"""Questions asked of a plan or of markets: break-even, corridors, other fuels and uncertainty."""
