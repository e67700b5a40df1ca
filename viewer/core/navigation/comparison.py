"""How two pictures are lined up when they are compared, in the window and in an export alike."""

from viewer.core.panorama import Panorama


def right_yaw_offset(left: Panorama, right: Panorama, left_yaw: float, yaw_was_given: bool) -> float:
    """Return the degrees to add to the left picture's yaw to get the right one's.

    Two pictures with compass headings face the same way. Otherwise, a narrow picture beside one that goes all round is
    turned into view, unless the user has given a yaw, which then holds for both. An ordinary photo beside a panorama
    doesn't follow the view, so there is nothing to line up.
    """
    if left.layout.flat != right.layout.flat:
        return 0.0
    by_compass = right.yaw_offset_from(left)
    if by_compass is not None:
        return by_compass
    if left.layout.wraps and not right.layout.wraps and not yaw_was_given:
        return right.layout.yaw - left_yaw
    return 0.0
