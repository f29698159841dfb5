"""From bytes to rows of text and on to typed columns: the layer that all readers share."""
