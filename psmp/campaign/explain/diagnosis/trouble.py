"""A trouble is what a cause hands on to the remedies: which tanks and stores fail, and by when."""

from collections.abc import Sequence
from dataclasses import dataclass

from psmp.campaign.explain.diagnosis.floor.restriction import FloorRule
from psmp.campaign.explain.diagnosis.single_tanks import TankFailure
from psmp.campaign.scaled.plant import ScaledPlant


@dataclass(frozen=True, kw_only=True)
class Trouble:
    dry: Sequence[str]
    """The tanks whose lower limits are in the way."""
    full: Sequence[str]
    """The tanks whose upper limits are in the way."""
    at_fault: Sequence[str]
    """The tanks that are not in trouble merely because another one is."""
    time: float
    """The time is in the user's unit."""
    stores: Sequence[str] = ()
    """The stores that overflow."""
    rules: Sequence[FloorRule] = ()
    """The rules without which the tanks would be in no trouble."""
    too_small: Sequence[str] = ()
    """The tanks that one batch or one step does not fit."""

    @property
    def tanks(self) -> list[str]:
        return [*self.dry, *self.full, *self.too_small]

    @property
    def dry_at_fault(self) -> list[str]:
        return [name for name in self.at_fault if name in self.dry]

    @classmethod
    def of_failures(cls, scaled: ScaledPlant, failures: Sequence[TankFailure]) -> "Trouble":
        dry = [scaled.tank_name(failure.tank) for failure in failures if not failure.overflows]
        full = [scaled.tank_name(failure.tank) for failure in failures if failure.overflows]
        return cls(dry=dry, full=full, at_fault=[*dry, *full], time=max(failures).time * scaled.horizon)

    @classmethod
    def merged(cls, troubles: Sequence["Trouble"]) -> "Trouble":
        """Return one trouble with the tanks of all these."""
        return cls(
            dry=[name for trouble in troubles for name in trouble.dry],
            full=[name for trouble in troubles for name in trouble.full],
            at_fault=[name for trouble in troubles for name in trouble.at_fault],
            time=max(trouble.time for trouble in troubles),
        )


def tanks_in(troubles: Sequence[Trouble]) -> set[str]:
    return {name for trouble in troubles for name in trouble.tanks}
