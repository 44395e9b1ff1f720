"""The compiled loops that enumerate, price and bound. Node 0 is always the origin."""
