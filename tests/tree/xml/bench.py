"""Trees written in a test, with leaves that play a script. S, F and R are success, failure and running."""

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from tests.sim.rig import Rig
from vla_bt.tree.xml import ExtraNode, Port, load_tree
from vla_bt.world.model import World

STATUSES = {"S": Status.SUCCESS, "F": Status.FAILURE, "R": Status.RUNNING}


def document(body, version=4, others=""):
    """The body starts on line 3."""
    form = f'BTCPP_format="{version}" ' if version == 4 else ""
    return f'<root {form}main_tree_to_execute="Main">\n<BehaviorTree ID="Main">\n{body}\n</BehaviorTree>{others}</root>'


def leaves(*scripts):
    """Leaves named a, b, c and so on. Each repeats the last letter of its script."""
    return "".join(f'<Play name="{name}" script="{script}"/>' for name, script in zip("abcdef", scripts, strict=False))


class Play(Behaviour):
    def __init__(self, name, get, log):
        super().__init__(name)
        self.get, self.log, self.played = get, log, 0

    def update(self):
        script = self.get("script")
        self.log.append(self.name)
        self.played += 1
        return STATUSES[script[min(self.played, len(script)) - 1]]

    def terminate(self, new_status):
        if self.status is Status.RUNNING and new_status is Status.INVALID:
            self.log.append(f"-{self.name}")


class Bench:
    def __init__(self, folder, body, version=4, others="", rig=None, **values):
        self.rig, self.values, self.log = rig or Rig(World({})), values, []
        path = folder / "tree.xml"
        path.write_text(document(body, version, others))
        play = ExtraNode({"script": Port()}, lambda name, get: Play(name, get, self.log))
        self.root = load_tree(path, {"Play": play}, provided=values).build(self.rig.robot, values)

    def tick(self):
        """The leaves that were ticked, each that was halted after a minus, and then the tree's status."""
        self.log.clear()
        self.root.tick_once()
        return f"{''.join(self.log)}:{self.root.status.value[0]}"

    def ticks(self, count, every_s=0.0):
        outcomes = []
        for _ in range(count):
            outcomes.append(self.tick())
            self.rig.robot.step(every_s)
        return " ".join(outcomes)

    def run(self):
        return run(self.rig, self.root)


def run(rig, root):
    def finished():
        root.tick_once()
        return root.status is not Status.RUNNING

    rig.run_until(finished)
    return root.status


def record_requests(robot):
    sent, send = [], robot.send
    robot.send = lambda request: sent.append(request) or send(request)
    return sent
