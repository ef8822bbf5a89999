"""What keeps the traffic of many workers low."""

from harness import sum_request


def test_a_worker_fetches_a_model_once(daemon):
    daemon.add_worker()
    for seed, size, fetches in [(1, 50, 1), (2, 50, 1), (1, 60, 2), (3, 50, 2)]:
        daemon.finish(daemon.solver.Submit(sum_request(size=size, epochs=3, seed=seed)).id)
        assert daemon.metrics()["takt_models_fetched_total"] == fetches


def test_solutions_travel_as_differences(daemon):
    size = 20000
    daemon.add_worker()
    job = daemon.finish(daemon.solver.Submit(sum_request(size=size, epochs=100)).id)
    # A value takes three bytes, and its change one or two.
    whole = 3 * size * job.solutions
    assert job.solutions > 20
    assert size < daemon.metrics()["takt_bytes_to_workers_total"] < 0.7 * whole
    assert daemon.metrics()["takt_rejected_reports_total"] == 0
