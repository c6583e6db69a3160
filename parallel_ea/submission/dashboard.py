"""The REST API of a cluster's dashboard.

Ray's own client has no time-outs, lets RAY_ADDRESS override the address, and is slow to import.
"""

import os
from contextlib import suppress
from http import HTTPStatus
from http.client import BadStatusLine
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

import requests

from parallel_ea.errors import InputError, SolveError
from parallel_ea.submission import layout

ADDRESS_VARIABLE = "RAY_API_SERVER_ADDRESS"
DEFAULT_PORT = 8265
CONNECT_SECONDS, ANSWER_SECONDS = 10, 30
TOKEN_PLACES = "RAY_AUTH_TOKEN, a file named by RAY_AUTH_TOKEN_PATH, or ~/.ray/auth_token"


class Unavailable(SolveError):
    """No answer, or a fault of the server. It may pass."""


class Dashboard:
    def __init__(self, address: str | None) -> None:
        self.address = _url(address or os.environ.get(ADDRESS_VARIABLE, ""))
        self._token: str | None = None

    def ray_version(self) -> str:
        return self._json("GET", "/api/version", key="ray_version")

    def upload(self, name: str, archive: bytes) -> str:
        """The URI by which a job names the archive."""
        uri = layout.upload_uri(name)
        self._check(self._request("PUT", f"/api/packages/{uri.replace('://', '/')}", data=archive))
        return uri

    def start_job(self, **request: Any) -> None:
        self._json("POST", "/api/jobs/", json=request)

    def jobs(self) -> list[dict[str, Any]]:
        return self._json("GET", "/api/jobs/")

    def job(self, job_id: str) -> dict[str, Any] | None:
        answer = self._request("GET", f"/api/jobs/{quote(job_id, safe='')}")
        if answer.status_code == HTTPStatus.NOT_FOUND:
            self.ray_version()  # any other web server would say the same
            return None
        return self._parse(answer)

    def stop_job(self, job_id: str) -> None:
        self._json("POST", f"/api/jobs/{quote(job_id, safe='')}/stop")

    def delete_job(self, job_id: str) -> None:
        self._json("DELETE", f"/api/jobs/{quote(job_id, safe='')}")

    def log_names(self, node: str, pattern: str) -> list[str]:
        query = {"node_id": node, "glob": pattern}
        kinds = self._json("GET", "/api/v0/logs", params=query, key="data")["result"]
        return sorted(name for names in kinds.values() for name in names)

    def log_file(self, node: str, name: str) -> bytes:
        query = {"node_id": node, "filename": name, "lines": -1}
        return self._check(self._request("GET", "/api/v0/logs/file", params=query)).content

    def _json(self, method: str, path: str, key: str | None = None, **settings: Any) -> Any:
        return self._parse(self._request(method, path, **settings), key)

    def _parse(self, answer: requests.Response, key: str | None = None) -> Any:
        if answer.status_code != HTTPStatus.NOT_FOUND:
            with suppress(ValueError, LookupError, TypeError):
                content = self._check(answer).json()
                return content[key] if key else content
        raise SolveError(f"what answers at {self.address} is not the dashboard of a Ray cluster")

    def _check(self, answer: requests.Response) -> requests.Response:
        if answer.ok:
            return answer
        text = answer.text.replace(self._token, "...") if self._token else answer.text
        cause = (text.strip().splitlines() or [answer.reason])[-1][:300]
        kind = Unavailable if answer.status_code >= HTTPStatus.TOO_MANY_REQUESTS else SolveError
        raise kind(f"{self.address} answered {answer.status_code}: {cause}")

    def _request(self, method: str, path: str, **settings: Any) -> requests.Response:
        """The token goes only to a server that asks for it. Ray refuses one that it does not."""
        answer = self._send(method, path, **settings)
        if answer.status_code == HTTPStatus.UNAUTHORIZED and not self._token:
            self._token = _read_token(self.address)
            answer = self._send(method, path, **settings)
        if answer.status_code in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
            raise SolveError(
                f"{self.address} refused {'the token' if self._token else 'access'}. "
                f"The cluster's token must be in the first that is set of {TOKEN_PLACES}"
            )
        return answer

    def _send(self, method: str, path: str, **settings: Any) -> requests.Response:
        timeout = CONNECT_SECONDS, ANSWER_SECONDS
        try:
            return requests.request(
                method, self.address + path, auth=self._sign, timeout=timeout, **settings
            )
        except requests.RequestException as error:
            raise Unavailable(
                f"no Ray dashboard answers at {self.address}: {_root_cause(error)}"
            ) from None

    def _sign(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        if self._token:
            request.headers["Authorization"] = f"Bearer {self._token}"
        return request


def _url(address: str) -> str:
    example = f"such as http://head:{DEFAULT_PORT}"
    if not address.strip():
        raise InputError(f"give --address or set {ADDRESS_VARIABLE}: Ray's dashboard, {example}")
    if set(address) & set("@?#"):  # not repeated in the message, since it may hold a secret
        raise InputError(f"--address takes no user, password or query. Use {TOKEN_PLACES}")
    bare = "://" not in address
    with suppress(ValueError):
        url = urlsplit(f"http://{address.strip()}" if bare else address.strip())
        port = f":{DEFAULT_PORT}" if url.port is None and bare else ""
        if url.scheme in ("http", "https") and url.hostname and url.hostname.encode("idna"):
            return f"{url.scheme}://{url.netloc}{port}{url.path.rstrip('/')}"
    raise InputError(f"--address is {address!r}: it must be the URL of Ray's dashboard, {example}")


def _read_token(address: str) -> str:
    token = os.environ.get("RAY_AUTH_TOKEN", "").strip()
    path = Path(os.environ.get("RAY_AUTH_TOKEN_PATH") or "~/.ray/auth_token").expanduser()
    with suppress(OSError):
        token = token or path.read_text("utf-8-sig", errors="replace").strip()
    if not token:
        raise SolveError(f"{address} asks for a token, and there is none in {TOKEN_PLACES}")
    if not (token.isascii() and token.isprintable()):
        raise SolveError(f"the token must be one line of ASCII: see {TOKEN_PLACES}")
    return token


def _root_cause(error: BaseException) -> str:
    while inner := error.__cause__ or error.__context__:
        error = inner
    if type(error) is BadStatusLine:
        return f"that port does not speak HTTP. The dashboard's is usually {DEFAULT_PORT}"
    return getattr(error, "strerror", None) or str(error)
