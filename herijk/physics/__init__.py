"""Pure functions on arrays, in fixed and stated units. This is herijk's public library."""
