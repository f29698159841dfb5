"""Hand a published output to other tools."""
