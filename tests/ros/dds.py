"""Keep DDS on this machine, and apart from other test runs on it."""

import os
import tempfile
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

from filelock import FileLock, Timeout

PROFILE = Path(__file__).with_name("shared_memory.xml")


@contextmanager
def confined():
    """Within this, nodes and child processes neither send nor listen over IP, and have a domain to themselves."""
    assert PROFILE.is_file(), "without its profile, DDS would multicast on every interface"
    with _free_domain() as domain:
        settings = {
            "RMW_IMPLEMENTATION": "rmw_fastrtps_cpp",
            "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",
            "ROS_STATIC_PEERS": "",
            "ROS_DISCOVERY_SERVER": "",
            "FASTRTPS_DEFAULT_PROFILES_FILE": str(PROFILE),
            "FASTDDS_DEFAULT_PROFILES_FILE": str(PROFILE),
            "ROS_DOMAIN_ID": str(domain),
        }
        with tempfile.TemporaryDirectory() as logs, mock.patch.dict(os.environ, settings, ROS_LOG_DIR=logs):
            yield


@contextmanager
def _free_domain():
    for offset in range(100):
        domain = 1 + (os.getpid() + offset) % 100
        lock = FileLock(Path(tempfile.gettempdir(), f"vla-bt-{os.getuid()}-ros-domain-{domain}.lock"))
        try:
            held = lock.acquire(timeout=0)
        except Timeout:
            continue
        with held:
            yield domain
        return
    raise RuntimeError("every ROS domain is taken by another test run")
