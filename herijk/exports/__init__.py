"""Hand a published output to other tools. The interface is `herijk export`, not these modules."""
