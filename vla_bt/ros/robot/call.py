"""Any action or service, from plain data."""

from typing import Any

from vla_bt.config.ros import RosDeadlines
from vla_bt.errors import InputError
from vla_bt.robot import Failure, FailureKind, GoalState, requests
from vla_bt.ros.convert import with_reason
from vla_bt.ros.robot.clients import Clients
from vla_bt.ros.robot.fields import from_fields, to_fields
from vla_bt.ros.robot.job import Ended, Job


def call(clients: Clients, deadlines: RosDeadlines, job: Job, request: requests.RosCall) -> Any:
    """The reply's fields. A reply whose `success` is false is a failure, since that is how a service reports one."""

    def explain(reply: Any) -> Failure:
        code = getattr(reply, "error_code", 0)
        words = f"{request.name} failed" + (f" with error code {code}" if isinstance(code, int) and code else "")
        return Failure(FailureKind.ERROR, with_reason(words, reply))

    if "/msg/" in request.interface:
        raise InputError(f"{request.interface} is a message. Name an action or a service.")
    if "/action/" in request.interface:
        action = clients.action(request.interface, request.name)
        reply = action.run(job, from_fields(action.kind.Goal, request.fields), explain)
    else:
        service = clients.service(request.interface, request.name)
        reply = service.call(job, from_fields(service.kind.Request, request.fields), deadlines.service_s)
    if getattr(reply, "success", True) is False:
        raise Ended(GoalState.ABORTED, explain(reply))
    return to_fields(reply)
