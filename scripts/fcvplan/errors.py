"""The errors that a user can mend. Commands print their message and no traceback."""


class FcvplanError(Exception):
    """Base of every error that fcvplan raises on purpose."""


class CaseError(FcvplanError):
    """An input file or value is faulty."""


class ConfigError(FcvplanError):
    """The study's configuration is faulty."""


class SolveError(FcvplanError):
    """The solver gave no plan that can be trusted."""


class InfeasibleError(SolveError):
    """No plan satisfies the case."""


class StoppedError(SolveError):
    """The solver reached a limit before it had a plan. That says nothing about the case."""
