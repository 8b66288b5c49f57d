from shop import member_discount, price


def test_price() -> None:
    assert price(3, False) == 30


def test_discount() -> None:
    assert member_discount(3) == 6


def test_price_for_members() -> None:
    assert price(3, True) == 24
