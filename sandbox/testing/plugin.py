"""The pytest plugin. Every pytest run loads it, so it imports the rest only when a test asks."""

import os
from collections.abc import Generator, Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any, Final, Protocol

import pytest

from sandbox.errors import SandboxError

if TYPE_CHECKING:
    from sandbox.testing.client import SandboxClient
    from sandbox.testing.iso_sandbox import IsoSandbox
    from sandbox.testing.launcher import Launcher

_LAUNCHER: Final = pytest.StashKey["Launcher"]()
_WORLDS: Final = pytest.StashKey[list["IsoSandbox"]]()
_PORT: Final = "iso_sandbox_launcher"
_FILES: Final = ("registry", "snapshot")


class IsoSandboxFactory(Protocol):
    """Takes what the marker takes."""

    def __call__(self, **settings: Any) -> "IsoSandbox": ...


def pytest_addoption(parser: pytest.Parser) -> None:
    meaning = "settings of each iso_sandbox world, as lines of NAME = VALUE"
    parser.addini("iso_sandbox_settings", meaning, type="linelist")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers",
        "iso_sandbox(**settings): settings of the test's world, such as now, seed, scenario, "
        "participant, registry or snapshot",
    )


@pytest.hookimpl(optionalhook=True)
def pytest_configure_node(node: Any) -> None:
    """Under pytest-xdist, the main process owns the server, since any worker may end first."""
    if node.gateway.spec.popen and not os.environ.get("ISO_SANDBOX_URL"):
        node.workerinput[_PORT] = _launcher(node.config).port_for_workers()


@pytest.fixture(scope="session")
def iso_sandbox_server(pytestconfig: pytest.Config) -> Iterator["SandboxClient"]:
    """A client of the run's one server, or of the one that ISO_SANDBOX_URL names."""
    import ssl

    from sandbox.testing.client import SandboxClient
    from sandbox.testing.launcher import ask

    token = tls = None
    if url := os.environ.get("ISO_SANDBOX_URL"):
        token, ca = os.environ.get("ISO_SANDBOX_CONTROL_TOKEN"), os.environ.get("ISO_SANDBOX_CA")
        tls = ssl.create_default_context(cafile=ca) if ca else None
    elif port := getattr(pytestconfig, "workerinput", {}).get(_PORT):
        url = ask(port)
    else:
        url = _launcher(pytestconfig).url()
    with SandboxClient(url, token=token, tls=tls) as client:
        yield client


@pytest.fixture(scope="session")
def iso_sandbox_factory(
    iso_sandbox_server: "SandboxClient", pytestconfig: pytest.Config
) -> Iterator[IsoSandboxFactory]:
    """Makes further worlds, also for fixtures of wider scope. Use each in a `with` block."""
    from sandbox.testing.iso_sandbox import IsoSandbox

    worlds = pytestconfig.stash.setdefault(_WORLDS, [])
    usual = {"listener_host": os.environ.get("ISO_SANDBOX_LISTENER_HOST") or None}
    configured = _ini_settings(pytestconfig)

    def make(**given: Any) -> IsoSandbox:
        # A snapshot brings a whole world, so the project's defaults would only contradict it.
        inherited = configured
        if given.get("snapshot") is not None:
            inherited = {k: v for k, v in configured.items() if k == "participant"}
        settings = {**usual, **inherited, **given}
        for name in _FILES:
            if isinstance(file := settings.get(name), str | os.PathLike):
                settings[name] = pytestconfig.rootpath / file
        made = IsoSandbox(iso_sandbox_server, **settings)
        worlds[:] = [*(each for each in worlds if not each.closed), made]
        return made

    yield make
    with ExitStack() as closing:
        for world in worlds:
            closing.callback(world.close)


@pytest.fixture
def iso_sandbox(
    iso_sandbox_factory: IsoSandboxFactory, request: pytest.FixtureRequest
) -> Iterator["IsoSandbox"]:
    """A market of the test's own, frozen at 08:00 on 2026-03-02 unless its marker says so."""
    settings: dict[str, Any] = {}
    for marker in request.node.iter_markers("iso_sandbox"):  # The closest comes first.
        if marker.args:
            pytest.fail("the marker iso_sandbox takes keywords, such as seed=7", pytrace=False)
        settings = {**marker.kwargs, **settings}
    try:
        world = iso_sandbox_factory(**settings)
    except SandboxError as error:
        raise pytest.fail.Exception(f"iso_sandbox: {error}", pytrace=False) from None
    with world:
        yield world


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    report: pytest.TestReport = (yield).get_result()
    if not report.failed or "iso_sandbox_factory" not in getattr(item, "fixturenames", ()):
        return
    from sandbox.testing.report import describe_findings

    for world in item.config.stash.get(_WORLDS, []):
        if world.closed:
            continue
        try:
            text = describe_findings(world)
        except Exception as error:  # An error here would end the whole run.
            text = f"Its findings cannot be read: {error}"
        title = f"iso-sandbox world {world.name}"
        # As part of the failure itself, it also reaches JUnit files.
        if add_section := getattr(report.longrepr, "addsection", None):
            add_section(title, text)
        else:
            report.sections.append((title, text))


def pytest_terminal_summary(terminalreporter: Any, config: pytest.Config) -> None:
    if _LAUNCHER in config.stash and "Traceback" in (log := config.stash[_LAUNCHER].log()):
        terminalreporter.section("iso-sandbox failed inside; its log")
        terminalreporter.write(log)


def _launcher(config: pytest.Config) -> "Launcher":
    from sandbox.testing.launcher import Launcher

    if _LAUNCHER not in config.stash:
        config.stash[_LAUNCHER] = Launcher()
        config.add_cleanup(config.stash[_LAUNCHER].stop)
    return config.stash[_LAUNCHER]


def _ini_settings(config: pytest.Config) -> dict[str, str]:
    settings = {}
    for line in config.getini("iso_sandbox_settings"):
        name, equals, value = line.partition("=")
        if not equals:
            cause = f"iso_sandbox_settings has the line {line!r}; write it as NAME = VALUE"
            pytest.fail(cause, pytrace=False)
        settings[name.strip()] = value.strip()
    return settings
