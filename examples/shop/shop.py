"""A shop's prices, with one fault to find."""


def price(count: int, is_member: bool) -> int:
    total = 10 * count
    if is_member:
        total += member_discount(count)
    return total


def member_discount(count: int) -> int:
    return 2 * count
