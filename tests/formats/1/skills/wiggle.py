from vla_bt.robot.requests import Spin


def wiggle(context, times):
    for _ in range(int(times)):
        yield Spin(0.5)
        yield Spin(-0.5)
