"""docker/nginx.conf under the real nginx, in front of two servers."""

import contextlib
import http.client
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.support.clients import EAST, ROUTE, WEST
from tests.support.processes import ask, free_port, is_listening, metrics_of, wait_for

pytestmark = pytest.mark.slow

SLOW = f"/route/v1/car/{';'.join([WEST, EAST] * 25_000)}?queue=fibonacci&overview=false"


class Proxy:
    """Only the addresses are replaced, and the time-out, so that the test is quick."""

    def __init__(self, folder, replicas):
        self.port = free_port()
        text = (Path(__file__).parents[2] / "docker/nginx.conf").read_text()
        for pattern, own in (
            (r"resolver .*", ""),
            (
                r"server arcway:5000 resolve(.*)",
                "".join(rf"server 127.0.0.1:{r.port}\1" for r in replicas),
            ),
            (r"listen 8080", f"listen 127.0.0.1:{self.port}"),
            (r"proxy_read_timeout \d+s", "proxy_read_timeout 4s"),
        ):
            text, count = re.subn(pattern, own, text)
            assert count == 1
        kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
        folders = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
        main = f"daemon off; master_process off; pid {folder}/pid; events {{}}"
        (folder / "nginx.conf").write_text(f"{main} http {{ {folders}\n{text} }}")
        self.process = subprocess.Popen(["nginx", "-e", "stderr", "-c", folder / "nginx.conf"])
        wait_for(lambda: is_listening(self.port))

    def get(self, target, **request):
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port)) as connection:
            return ask(connection, target, **request)


@pytest.fixture
def replicas(serve, helsinki):
    if not shutil.which("nginx"):
        pytest.skip("nginx is not installed")
    generous = {"max_route_points": 10**6, "max_search_work": 10**12}
    return [serve("serve", helsinki, workers=1, proxies=1, **generous) for _ in range(2)]


@pytest.fixture
def proxy(replicas, tmp_path):
    running = Proxy(tmp_path, replicas)
    yield running
    running.process.terminate()
    running.process.wait()


def counted(replicas, status):
    return [metrics_of(own).get(("arcway_requests_total", status, "route"), 0) for own in replicas]


def test_requests_that_time_out_are_not_repeated_and_cost_no_replica(proxy, replicas):
    with ThreadPoolExecutor(2) as pool:
        answers = list(pool.map(proxy.get, [SLOW] * 2))
    assert [(answer.status, answer.json["code"]) for answer in answers] == [
        (504, "InternalError")
    ] * 2
    assert [proxy.get(ROUTE).status for _ in range(10)] == [200] * 10
    assert min(counted(replicas, "200")) > 0
    assert wait_for(lambda: counted(replicas, "499") == [1, 1])


def test_a_lost_replica_is_passed_over_and_all_refusals_are_json(proxy, replicas):
    for expected, target, request in (
        ((413, "TooBig"), "/table/v1/car", {"method": "POST", "body": b" " * 3_000_000}),
        ((414, "TooBig"), f"{ROUTE}?hints={'a' * 1_100_000}", {}),
        ((400, "InvalidUrl"), "/route/%zz", {}),
        ((400, "InvalidQuery"), f"{ROUTE}?no", {}),
        ((404, "InvalidUrl"), "/metrics", {}),
    ):
        answer = proxy.get(target, **request)
        assert (answer.status, answer.json["code"]) == expected
        assert answer.headers["Content-Type"].startswith("application/json")
        assert answer.headers.get_all("Access-Control-Allow-Origin") == ["*"]
    replicas[0].stop()
    assert [proxy.get(ROUTE).status for _ in range(10)] == [200] * 10
    replicas[1].stop()
    assert (proxy.get(ROUTE).status, proxy.get(ROUTE).json["code"]) == (502, "InternalError")
