"""How the control API says no."""

import pytest

from sandbox.testing import ControlError


def refusal(call, *arguments, **keywords):
    """The status and the cause."""
    with pytest.raises(ControlError) as caught:
        call(*arguments, **keywords)
    return caught.value.status, str(caught.value)
