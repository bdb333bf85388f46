"""Listen to sensor topics, whose QoS differs from driver to driver."""

import time
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy


def wait_for(condition: Callable[[], object], timeout_s: float) -> bool:
    """Whether it came true in time."""
    deadline = time.monotonic() + timeout_s
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.1)
    return True


def subscribe_as_published(node: Node, kind: Any, topic: str, callback: Callable[[Any], None], depth: int) -> Any:
    """Reliably where the publishers allow it, since one lost fragment loses a whole image."""
    publishers = node.get_publishers_info_by_topic(node.resolve_topic_name(topic))
    is_reliable = all(each.qos_profile.reliability == ReliabilityPolicy.RELIABLE for each in publishers)
    reliability = ReliabilityPolicy.RELIABLE if is_reliable else ReliabilityPolicy.BEST_EFFORT
    return node.create_subscription(kind, topic, callback, QoSProfile(depth=depth, reliability=reliability))


def is_published(node: Node, topic: str) -> bool:
    """Whether a publisher has been discovered."""
    return bool(node.count_publishers(node.resolve_topic_name(topic)))
