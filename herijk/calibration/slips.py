"""Certificates that no instrument could have produced: slips of the pen or the keyboard."""

from dataclasses import dataclass

import numpy as np

from herijk.arrays import Floats, Mask
from herijk.calibration.fleet import Fleet
from herijk.calibration.moves import Move

_GROSS = 25
"""Normal steps. No instrument moves so far and then comes back to where it was."""


@dataclass(frozen=True)
class Slip:
    """What is wrong with a certificate."""

    size: float
    cause: str
    """`incredible`, `sign`, `point_sign`, `point` or `gross`; or `stray`, which is possible."""
    point: float | None = None


def slips_on_their_own(fleet: Fleet) -> dict[int, Slip]:
    """By place: corrections beyond belief, and single points far off a straight curve."""
    curves = fleet.curves
    largest = curves.reduce(np.maximum, np.abs(curves.corrections))
    slips = {}
    for place in np.flatnonzero(largest > fleet.rule("largest_credible")).tolist():
        corrections = _curve(fleet, place)[1]
        slips[place] = Slip(float(corrections[np.argmax(np.abs(corrections))]), "incredible")
    leap = np.abs(np.diff(curves.corrections, prepend=0))
    leap[curves.bounds[:-1]] = 0
    highest = curves.reduce(np.maximum, leap)
    others = (curves.reduce(np.add, leap) - 2 * highest) / np.maximum(curves.sizes - 3, 1)
    jagged = (curves.sizes >= 4) & (highest > 5 * fleet.sigma) & (highest > 2 * others)
    sigma, smooth = fleet.sigma, (fleet.rows["family"] == "platinum").to_numpy()
    for place in np.flatnonzero(jagged).tolist():
        if place not in slips and (slip := _stray_point(fleet, place, sigma[place], smooth[place])):
            slips[place] = slip
    return slips


def slips_by_history(fleet: Fleet, moves: list[Move], use: Mask) -> dict[int, Slip]:
    """By place: moves that a lost sign explains, and excursions too gross to be real."""
    slips, sigma = {}, fleet.sigma
    moved = {move.place for move in moves if move.kind != "drift"}
    for move in moves:
        place, previous = move.place, move.previous
        if move.kind == "outlier":
            if abs(move.size) > _GROSS * max(move.sigma, 1.4 * sigma[place]):
                slips[place] = Slip(move.size, "gross")
            if _has_lost_sign(fleet, place, previous, move, borne_out=True):
                slips[place] = Slip(move.size, "sign")
        elif move.kind == "jump":
            # The first and the last calibration have no second neighbour to contradict them.
            life = _life_of(fleet, place, use)
            for end, other, sign in ((place, previous, 1), (previous, place, -1)):
                if end != (life[-1] if sign > 0 else life[0]):
                    continue
                witness = len(life) > 2 and (other if sign > 0 else life[2]) not in moved
                positive = sign * move.size > 0
                if (witness or positive) and _has_lost_sign(
                    fleet, end, other, move, borne_out=witness and positive
                ):
                    slips[end] = Slip(sign * move.size, "sign")
    return slips


def _curve(fleet: Fleet, place: int) -> tuple[Floats, Floats]:
    rows = slice(*fleet.curves.bounds[place : place + 2])
    return fleet.curves.points[rows], fleet.curves.corrections[rows]


def _life_of(fleet: Fleet, place: int, use: Mask | None = None) -> list[int]:
    first, last = np.searchsorted(fleet.life, [fleet.life[place], fleet.life[place] + 1])
    return [other for other in range(first, last) if use is None or use[other]]


def _has_lost_sign(fleet: Fleet, place: int, other: int, move: Move, *, borne_out: bool) -> bool:
    """Whether a curve is its neighbour's without the minus signs, or with every sign reversed.

    A jump can land on the mirror image by chance. So the slope must be mirrored too, or else the
    rest of the history must bear the neighbour out and the change be large.
    """
    points, own = _curve(fleet, place)
    neighbour = np.interp(points, *_curve(fleet, other))
    for image in (np.abs(neighbour), -neighbour):
        misfit, plain = own - image, own - neighbour
        fits = _rms(misfit) < min(2 * max(move.sigma, fleet.sigma[place]), _rms(plain) / 3)
        mirrored_slope = len(own) > 2 and np.std(plain) > max(3 * np.std(misfit), move.sigma)
        # Chance aside, a slope that stayed as it was speaks against a lost sign.
        kept_slope = np.std(misfit) > 1.5 * np.std(plain) + 1e-9
        if fits and (
            mirrored_slope or (borne_out and not kept_slope and _rms(plain) > 6 * move.sigma)
        ):
            return True
    return False


def _stray_point(fleet: Fleet, place: int, sigma: float, smooth: bool) -> Slip | None:
    """One point off the line through the rest.

    Platinum has a smooth curve. Any other instrument may have a kink, but then has it every time,
    so there it takes another calibration without the kink to prove it false.
    """
    points, own = _curve(fleet, place)
    index, size, scatter = _furthest(points, own)
    if abs(size) < max(5 * sigma, 6 * scatter):
        return None
    others = [i for i in _life_of(fleet, place) if i != place and fleet.curves.sizes[i] >= 4]
    kinks = [_off_line(points, np.interp(points, *_curve(fleet, i)), index)[0] for i in others]
    repeated = sum(abs(kink - size) < abs(size) / 2 for kink in kinks)
    if repeated > len(kinks) - repeated or not (kinks or (smooth and len(points) >= 5)):
        return None
    if abs(2 * own[index] - size) < min(abs(size) / 3, 4 * max(sigma, scatter)):
        return Slip(size, "point_sign", float(points[index]))
    return Slip(
        size, "point" if abs(size) > 1.4 * _GROSS * sigma else "stray", float(points[index])
    )


def _furthest(points: Floats, corrections: Floats) -> tuple[int, float, float]:
    """The point whose omission straightens a curve most, and what `_off_line` says of it."""
    centred = points - points.mean()
    leverage = 1 / len(points) + centred**2 / np.sum(centred**2)
    residual = (
        corrections - corrections.mean() - centred * (centred @ corrections) / np.sum(centred**2)
    )
    index = int(np.argmax(residual**2 / (1 - leverage)))
    return index, *_off_line(points, corrections, index)


def _off_line(points: Floats, corrections: Floats, index: int) -> tuple[float, float]:
    """How far one point lies from the line through the others, and how far they do."""
    x, y = np.delete(points, index) - points[index], np.delete(corrections, index)
    slope, at_point = np.polyfit(x, y, 1)
    return float(corrections[index] - at_point), _rms(y - at_point - slope * x)


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))
