import pytest

from tests.payments.bank import Bank


@pytest.fixture
def bank(werk):
    return Bank(werk)
