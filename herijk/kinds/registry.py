"""Every kind of instrument."""

from herijk.kinds import barometer, manometer, platinum, reversing, thermometer
from herijk.kinds.contract import Kind

KINDS: dict[str, Kind] = {
    kind.name: kind
    for module in (platinum, thermometer, reversing, barometer, manometer)
    for kind in module.KINDS
}
