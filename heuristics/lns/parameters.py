"""What a user can tune."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from instances.limits import MAX_ISLANDS
from instances.schema import Checked, Positive, Probability

_Stops = Annotated[int, Field(strict=True, ge=1, le=MAX_ISLANDS)]


class Parameters(Checked):
    """A stop's cost, as the unit of temperature, leaves out wharves and emergency stock."""

    mean_removed: _Stops = Field(default=10, description="stops taken out in one move, on average")
    longest_string: _Stops = Field(default=10, description="the most stops taken out of one route")
    blink_rate: Probability = Field(
        default=0.01, description="the chance that an insertion skips a place"
    )
    start_temperature: Positive = Field(
        default=0.3,
        description="the temperature at the start of a long walk, in mean costs of a stop",
    )
    end_temperature: Positive = Field(default=0.01, description="the same at the end of every walk")

    @model_validator(mode="after")
    def _cools(self) -> Self:
        if self.end_temperature > self.start_temperature:
            raise ValueError(
                f"end_temperature {self.end_temperature:g} is above start_temperature "
                f"{self.start_temperature:g}. Lower it."
            )
        return self
