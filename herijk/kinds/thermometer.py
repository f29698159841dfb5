"""The thermometer kind."""

from herijk.kinds.contract import Kind

KINDS: tuple[Kind, ...] = ()
