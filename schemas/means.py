"""Daily and monthly means, and trends."""
