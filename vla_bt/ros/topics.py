"""QoS profiles, and ways to publish and subscribe."""

from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.publisher import PublisherEventCallbacks  # type: ignore[attr-defined]
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
"""For a subscriber that wants only the latest value. It matches a publisher of any QoS."""
ANY_PUBLISHER = tuple(
    QoSProfile(depth=100, reliability=reliability, durability=durability)
    for reliability in (ReliabilityPolicy.RELIABLE, ReliabilityPolicy.BEST_EFFORT)
    for durability in (DurabilityPolicy.TRANSIENT_LOCAL, DurabilityPolicy.VOLATILE)
)
"""For the e-stop. No one subscription matches every publisher and also gets all that each can guarantee."""


def publisher(node: Node, kind: Any, topic: str, qos: QoSProfile | int) -> Any:
    """Without rclpy's handlers for QoS warnings, each of which slows every callback of the node."""
    return node.create_publisher(kind, topic, qos, event_callbacks=PublisherEventCallbacks(use_default_callbacks=False))


def on_data(node: Node, kind: Any, topic: str, callback: Callable[[Any], object], qos: QoSProfile | int) -> None:
    """Subscribe to a std_msgs topic, and hand on each message's `data`."""

    def unwrap(message: Any) -> None:
        callback(message.data)

    node.create_subscription(kind, topic, unwrap, qos)


def subscribe_as_published(node: Node, kind: Any, topic: str, callback: Callable[[Any], None], depth: int) -> Any:
    """Reliably where the publishers allow it, since one lost fragment loses a whole image."""
    publishers = node.get_publishers_info_by_topic(node.resolve_topic_name(topic))
    is_reliable = all(each.qos_profile.reliability == ReliabilityPolicy.RELIABLE for each in publishers)
    reliability = ReliabilityPolicy.RELIABLE if is_reliable else ReliabilityPolicy.BEST_EFFORT
    return node.create_subscription(kind, topic, callback, QoSProfile(depth=depth, reliability=reliability))


def is_published(node: Node, topic: str) -> bool:
    """Whether a publisher has been discovered."""
    return bool(node.count_publishers(node.resolve_topic_name(topic)))
