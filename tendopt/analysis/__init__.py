"""Questions beyond the cheapest plan: break-even, other fuels, uncertainty and queues."""
