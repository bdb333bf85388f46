"""Whether velocity commands reach the base. DDS drops them silently when the two ends differ in type."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from vla_bt.doctor.finding import Finding, judged

TWIST, STAMPED = "geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped"


class Endpoint(NamedTuple):
    """A publisher or a subscription."""

    node: str
    kind: str
    publishes: bool

    def __str__(self) -> str:
        return f"{self.node} {'sends' if self.publishes else 'takes'} {self.kind.rpartition('/')[2]}"


def check_velocity(topics: Mapping[str, Sequence[Endpoint]], base_topic: str, stamped: bool) -> Iterator[Finding]:
    """`topics` are all that carry velocities, as Nav2 passes them through several on the way to the base."""
    mixed = [f"on {topic}, {_listed(ends)}" for topic, ends in topics.items() if _is_mismatched(ends)]
    yield judged(
        "velocity types",
        "; ".join(mixed),
        "Choose one type: enable_stamped_cmd_vel on every Nav2 node, use_stamped on twist_mux, "
        "and ros.stamped_cmd_vel here.",
    )
    subscribers = [end for end in topics.get(base_topic, ()) if not end.publishes]
    if not subscribers:
        problem = f"nothing takes velocities on {base_topic}"
        remedy = "Start the base's driver, or set ros.names.cmd_vel to its topic."
    else:
        others = [end for end in subscribers if end.kind != (STAMPED if stamped else TWIST)]
        problem = f"on {base_topic}, {_listed(others)}, so it would not hear the watchdog's zero" if others else ""
        remedy = f"Set ros.stamped_cmd_vel to {str(not stamped).lower()}."
    yield judged("velocity to the base", problem, remedy, ok=_listed(subscribers))


def _is_mismatched(ends: Sequence[Endpoint]) -> bool:
    return any(one.publishes and not other.publishes and one.kind != other.kind for one in ends for other in ends)


def _listed(ends: Sequence[Endpoint]) -> str:
    return ", ".join(sorted(set(map(str, ends))))
