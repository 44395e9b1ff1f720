import pytest

from experiments.studies import run_study
from tests.experiments.studies.study_support import gated_study


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    """The folder of the gated study, run in one job with nothing in its way."""
    folder = tmp_path_factory.mktemp("unbroken")
    run_study(gated_study(folder), folder / "out")
    return folder / "out"
