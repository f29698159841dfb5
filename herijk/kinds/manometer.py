"""The manometer kind."""

from herijk.kinds.contract import Constant, Kind

CONSTANTS = (Constant("tolerance"),)

KINDS: tuple[Kind, ...] = ()
