"""Errors that the user caused and can mend. Their text is shown as it is, with no traceback."""


class SandboxError(Exception):
    """Bad input, or an environment that the sandbox cannot run in."""


class NotFoundError(SandboxError):
    """The thing named does not exist."""


class ConflictError(SandboxError):
    """The request is well formed, but the present state does not allow it."""
