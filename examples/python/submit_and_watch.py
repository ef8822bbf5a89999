"""Submit a small job shop to a coordinator and follow it, with nothing but generated stubs.

pip install grpcio-tools
mkdir stubs
python -m grpc_tools.protoc -I proto --python_out=stubs --grpc_python_out=stubs \
    proto/takt/v1/*.proto
PYTHONPATH=stubs python examples/python/submit_and_watch.py 127.0.0.1:7411
"""

import sys
import time
import uuid
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import grpc
from takt.v1 import job_pb2, model_pb2, service_pb2, service_pb2_grpc

# Each order visits machines in turn, for so many minutes.
ORDERS = {
    "table": [("saw", 4), ("drill", 3), ("paint", 5)],
    "shelf": [("drill", 2), ("saw", 5), ("paint", 2)],
    "stool": [("saw", 2), ("paint", 3), ("drill", 4)],
}


def build_model() -> model_pb2.Model:
    model = model_pb2.Model(name="furniture")
    on_machine = defaultdict(list)
    for order, steps in ORDERS.items():
        tasks = []
        for machine, minutes in steps:
            tasks.append(len(model.intervals))
            on_machine[machine].append(tasks[-1])
            model.intervals.add(name=f"{order}_{machine}", size_min=minutes, size_max=minutes)
        for before, after in pairwise(tasks):
            model.constraints.add(precedence={"before": before, "after": after})
        model.expressions.add(op="END_OF", interval=tasks[-1])
    for tasks in on_machine.values():
        model.constraints.add(no_overlap={"intervals": tasks})
    model.expressions.add(op="MAX", arguments=range(len(ORDERS)))
    model.objectives.add(expression=len(ORDERS))
    return model


def events(solver: service_pb2_grpc.SolverStub, job_id: str) -> Iterator[job_pb2.Event]:
    """Each event once, even if the coordinator restarts in between."""
    seen = 0
    while True:
        try:
            for event in solver.Watch(service_pb2.WatchRequest(id=job_id, after=seen)):
                seen = event.sequence
                yield event
            return
        except grpc.RpcError as error:
            if error.code() not in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED):
                raise
            time.sleep(1)


def main(address: str) -> None:
    solver = service_pb2_grpc.SolverStub(grpc.insecure_channel(address))
    model = build_model()
    request = service_pb2.SubmitRequest(request_id=str(uuid.uuid4()), model=model)
    request.parameters.limits.time_seconds = 60
    job = solver.Submit(request)
    for event in events(solver, job.id):
        if event.kind == job_pb2.Event.SOLUTION:
            print(f"makespan {event.objective[0]:g}, found by {event.strategy}")

    result = solver.GetResult(service_pb2.ResultRequest(id=job.id))
    for index, start in enumerate(result.solution.starts):
        print(f"{model.intervals[index].name:12} {start:3} to {result.solution.ends[index]:3}")
    print(job_pb2.Job.Status.Name(result.job.status), *result.job.objective)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "127.0.0.1:7411")
