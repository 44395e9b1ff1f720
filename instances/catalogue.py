"""The bundled instances, and where their data comes from."""

from pathlib import Path

_PAPER = "Demands and costs of Wu et al. (2022, CC BY 4.0) on stand-in coordinates"

BUNDLED = {
    "paper-22": f"{_PAPER}.",
    **{f"paper-{size}": f"{_PAPER}; islands 23 and up are generated." for size in (28, 34, 40)},
    **{
        f"paper-22-demand-{level}": f"{_PAPER}, with demand at {level}%."
        for level in (120, 140, 160)
    },
    "maldives-towns": (
        "29 towns supplied from Male. Positions and populations from GeoNames (CC BY 4.0); "
        "20 kg a person a day and the four groups are assumptions."
    ),
}


def bundled_path(name: str) -> Path:
    return next((Path(__file__).parent / "bundled").glob(f"{name}.*"))
