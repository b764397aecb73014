"""Serves the dashboard, with nothing sent to anyone else."""

import errno
import os
import socket
import warnings
from importlib import import_module
from importlib.util import find_spec
from ipaddress import ip_address

from gridgames.environment.errors import InputError
from gridgames.experiments.dashboard.same_origin import SameOrigin
from gridgames.mechanisms.core.scenario import Scenario

PAGE = "gridgames.experiments.dashboard.page"
_SOLARA_SETTINGS = {
    "SOLARA_APP": PAGE,
    # Production mode checks for no new version, and watches no files.
    "SOLARA_MODE": "production",
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false",
    # The page's scripts come from solara-assets. Solara would take them from a CDN if started
    # from VS Code, and fetch from there any that it lacks.
    "SOLARA_ASSETS_PROXY": "true",
    "SOLARA_ASSETS_CDN": "",
    # A page that vanished without a word keeps its uploads for so long.
    "SOLARA_KERNEL_CULL_TIMEOUT": "1h",
    "SOLARA_THEME_TITLE": "gridgames",
    "SOLARA_THEME_SHOW_BANNER": "false",
    "SOLARA_THEME_LOADER": "plain",
}


def require_extra() -> None:
    if missing := [name for name in ("solara", "altair", "uvicorn") if find_spec(name) is None]:
        remedy = "Install the extra `dashboard`. In the clone: pip install '.[dashboard]'."
        raise InputError("dashboard", f"{missing[0]} is not installed", remedy)


def listen(host: str, port: int) -> socket.socket:
    """Taking the port first gives a clear error before the slow start of the server."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            remedy = "Stop the program that holds it, or choose another with --port."
            raise InputError("--port", f"port {port} on {host} is busy", remedy) from None
        cause = f"cannot listen on {host}, port {port}: {error}"
        raise InputError(
            "--host", cause, "Use an address of this machine and a port above 1023."
        ) from None


def address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def is_local(listener: socket.socket) -> bool:
    return ip_address(listener.getsockname()[0]).is_loopback


def serve(listener: socket.socket, name: str, scenario: Scenario) -> None:
    """Returns when the server is stopped."""
    import uvicorn

    # They concern Mesa's components and embedding in other sites: nothing that a user can mend.
    warnings.filterwarnings("ignore", category=UserWarning, module=r"solara\.")
    # Solara reads its settings on import, and keeps visitors apart only if its server came first.
    os.environ.update(_SOLARA_SETTINGS)
    app = SameOrigin(import_module("solara.server.starlette").app, local=is_local(listener))
    import_module(PAGE).given[name] = scenario
    # Compressing pictures and uploads takes longer than sending them.
    config = uvicorn.Config(
        app, log_level="warning", timeout_graceful_shutdown=2, ws_per_message_deflate=False
    )
    uvicorn.Server(config).run([listener])
