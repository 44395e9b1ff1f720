"""What a user can tune."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from instances.limits import MAX_ISLANDS
from instances.schema import Checked, Positive, Probability

_Stops = Annotated[int, Field(strict=True, ge=1, le=MAX_ISLANDS)]


class Parameters(Checked):
    """Temperatures are shares of a network's cost per stop, less wharves and emergency stock."""

    mean_removed: _Stops = 10
    longest_string: _Stops = 10
    blink_rate: Probability = 0.01
    start_temperature: Positive = 0.2
    end_temperature: Positive = 0.003

    @model_validator(mode="after")
    def _cools(self) -> Self:
        if self.end_temperature > self.start_temperature:
            raise ValueError(
                f"end_temperature {self.end_temperature:g} is above start_temperature "
                f"{self.start_temperature:g}. Lower it."
            )
        return self
