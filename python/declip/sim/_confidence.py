# SPDX-License-Identifier: GPL-3.0-or-later
"""A confidence interval for an error rate whose errors come in bursts."""

from scipy import special

_TAIL = 0.025


def interval(errors: float, squares: float, blocks: int, trials: int) -> tuple[float, float]:
    """Return the 95% interval of errors / trials.

    Blocks are independent, and the trials within one are not. The counts are therefore divided
    by how much more the blocks vary than independent trials would, and given Clopper and
    Pearson's interval: the method of Korn and Graubard.

    Args:
        squares: The sum over blocks of the square of their errors.
    """
    rate = errors / trials
    burst = 1.0
    if 0 < rate < 1:
        burst = errors  # One block says nothing of the variance, so take it for one event.
    if 0 < rate < 1 and blocks > 1:
        variance = (squares - errors**2 / blocks) * blocks / (blocks - 1)
        # The variance is itself an estimate.
        widening = (special.stdtrit(blocks - 1, _TAIL) / special.ndtri(_TAIL)) ** 2
        burst = max(1.0, widening * variance / (errors * (1 - rate)))
    wrong, right = errors / burst, (trials - errors) / burst
    low = special.betaincinv(wrong, right + 1, _TAIL) if wrong else 0.0
    high = special.betaincinv(wrong + 1, right, 1 - _TAIL) if right else 1.0
    return float(low), float(high)
