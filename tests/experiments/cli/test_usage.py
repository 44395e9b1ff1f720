import pytest


@pytest.mark.parametrize("option", [["--time-limit", "soon"], ["--seed=soon"]])
def test_a_value_that_is_no_number_is_shown(cli, option):
    code, out, err = cli("solve", "paper-22", *option)
    assert (code, out) == (2, "") and "'soon'" in err
