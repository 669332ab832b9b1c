"""Where on the real line a function has its mass, and where it changes its sign.

A rule of integration sees only its own points, so it must be told where to put them.
"""

from bisect import insort
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from flint import arb, ctx

from symrel.errors import ModelError

Function = Callable[[arb], arb]
Landmark = tuple[arb, arb]  # A place, and the width of the peak or fall there. A kink has no width.

SPARE_BITS = 32  # of the working precision, which integrals and roots leave for rounding
ORIGIN = arb(37) / 256  # It is no round number, so that no sample falls exactly on a pole or a root.
REACH = 4_000  # in the logarithm of time
_REACH_IF_FALLING = 10**4  # A tail that falls is followed this many times as far.
_WIDE_GRID = sorted(ORIGIN + side * 8**power for side in (-1, 1) for power in range(5))
_STEEP = 10  # A top is found once its neighbours are lower by no more than this factor.


def tolerance() -> arb:
    """The relative error that integrals and roots aim at. It falls as the working precision rises."""
    return arb((1, SPARE_BITS - ctx.prec))


def _landmarks(f: Function, is_kink: bool) -> Iterator[Landmark]:
    """Each place where f changes its sign, by bisection. A turn is found once f changes by less than 1."""
    signed = [(x, y) for x in _WIDE_GRID if (y := f(x)) > 0 or y < 0]
    for (low, at_low), (high, at_high) in pairwise(signed):
        if at_low * at_high > 0:
            continue
        while high - low > tolerance() and (is_kink or not abs(at_high - at_low) < 1):
            middle = ((low + high) / 2).mid()
            if (value := f(middle)) * at_low > 0:
                low, at_low = middle, value
            else:
                high, at_high = middle, value
        yield from [(low, arb(0)), (high, arb(0))] if is_kink else [(((low + high) / 2).mid(), high - low)]


class Survey:
    """Samples of an integrand: at its landmarks, along both tails, and up every peak.

    Attributes:
        reach: A tail that is not negligible this far out is taken to diverge.
        samples: Each place with the most that the integrand's size can be there, from left to right.
        landmarks: The turns and kinks, and the peaks that were climbed.
        main_peak: The landmark of the highest sample.
        tails: An estimate of the area beyond the first and the last sample.
        area: A rough, low estimate of the area under the samples.
    """

    def __init__(
        self, f: Function, turns: Sequence[Function], kinks: Sequence[Function], reach: float
    ) -> None:
        self.f, self.reach = f, reach
        self.samples: list[tuple[arb, arb]] = []
        self.landmarks = [mark for g in turns for mark in _landmarks(g, is_kink=False)]
        self.landmarks += [mark for g in kinks for mark in _landmarks(g, is_kink=True)]
        for place, width in self.landmarks or [(ORIGIN, 0)]:
            if not any(abs(place - taken) <= width / 2 for taken, _ in self.samples):
                self._take(place)
        self.tails = self._follow_tail(-1) + self._follow_tail(1)
        self.main_peak = self._climb_peaks()
        self.area = sum((b - a) * at_a.min(at_b) for (a, at_a), (b, at_b) in pairwise(self.samples))

    def _take(self, place: arb) -> None:
        insort(self.samples, (place.mid(), self.f(place.mid()).abs_upper()))

    def highest(self) -> arb:
        return max(height for _, height in self.samples)

    def heavy_places(self, negligible: arb) -> list[arb]:
        """The places of the samples over the stretch that holds all but a negligible area."""
        heavy = [(a, b) for (a, x), (b, y) in pairwise(self.samples) if (b - a) * x.max(y) > negligible]
        return [place for place, _ in self.samples if heavy[0][0] <= place <= heavy[-1][1]]

    def _follow_tail(self, side: int) -> arb:
        """Sample to the left (-1) or right (1) until the rest is negligible, and estimate that rest."""
        place, height = self.samples[0 if side < 0 else -1]
        stride = 1.0
        while stride >= 1 and height.is_finite():
            value = self.f((place + side * stride).mid())
            falls = value.abs_upper() <= height
            if value.contains(0) and not falls:  # Rounding noise that grows is no tail, so stop short of it.
                stride /= 2
                continue
            place, height = (place + side * stride).mid(), value.abs_upper()
            insort(self.samples, (place, height))
            if falls and height * stride <= tolerance() * self.highest() / 1000:
                break
            if stride > self.reach * (_REACH_IF_FALLING if falls else 1):
                raise ModelError("the integral converges too slowly or not at all: a tail is too heavy")
            stride *= 2
        return height * (1 + abs(place))

    def _climb_peaks(self) -> Landmark:
        """Close in on every sample that stands above its neighbours, however low it is; give the highest."""
        index, main = 1, (ORIGIN, arb(1))
        while index < len(self.samples) - 1:
            (left, at_left), (top, at_top), (right, at_right) = self.samples[index - 1 : index + 2]
            index += 1
            if not at_left < at_top >= at_right:
                continue
            if _STEEP * min(at_left, at_right) < at_top and right - left > tolerance():
                self._take((top + (left if top - left > right - top else right)) / 2)
                index = max(index - 2, 1)
                continue
            self.landmarks.append((top, (right - left) / 2))
            if at_top == self.highest():
                main = self.landmarks[-1]
        return main
