"""Where the command starts and ends. It imports next to nothing before it has taken charge of Ctrl-C."""

import _thread
import gc
import io
import os
import sys
import time

INTERRUPTED = 130
GRACE_SECONDS = 3.0
"""For tidying up after Ctrl-C. Past this, a library has swallowed the interrupt."""


def main() -> None:
    # `python -m` puts the current folder first, where the user's own random.py would replace Python's.
    if sys.path and sys.path[0] == os.getcwd() and not sys.flags.safe_path:  # noqa: PTH109
        del sys.path[0]
    interrupts = _Interrupts()
    try:
        import signal

        # A shell starts a background job with Ctrl-C ignored, and that stays so.
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, interrupts.handle)
        try:
            _command()
        finally:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
    except KeyboardInterrupt:
        _leave()
    finally:
        # Whatever the interrupt has become on its way: in an import, it may be an ImportError by now.
        if interrupts.seen:
            _leave()


def _command() -> None:
    # The cores go to whole processes; BLAS threads on small matrices only get in their way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A name that the terminal's encoding lacks must not stop the answer.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    from cellwright.cli import terminal
    from cellwright.cli.commands import app

    try:
        # On Windows the parser would expand * and %NAME% in arguments, such as those of --set.
        app(prog_name="cellwright", windows_expand_args=False)
    except OSError as error:  # Commands report their own, so this comes from printing the help.
        terminal.abandon_stdout(error, sys.stdout)
        sys.exit(terminal.BAD_INPUT)
    finally:
        # Collecting at exit what was imported would take a fifth of a short command.
        gc.freeze()


class _Interrupts:
    """The first Ctrl-C unwinds the work. A second one, or the end of the grace, does not wait for that."""

    seen = False

    def handle(self, *_: object) -> None:
        if self.seen:
            _leave()
        self.seen = True
        # Raised in a finaliser, the interrupt would be printed and dropped.
        sys.unraisablehook = lambda _unraisable: _leave()
        # Not `threading`: the interrupt may have come in the middle of importing it, or inside its locks.
        _thread.start_new_thread(_leave, (GRACE_SECONDS,))
        raise KeyboardInterrupt


def _leave(after: float = 0.0) -> None:
    """At once. Python's own exit ends in a signal, not in 130, if the interrupt passed through an exec().

    Child processes end when their pipes close, and files are safe against a kill at any moment.
    """
    time.sleep(after)
    try:
        # A progress bar may have hidden the cursor.
        os.write(2, b"\x1b[?25h" * (os.name == "posix" and os.isatty(2)) + b"Interrupted.\n")
    finally:
        os._exit(INTERRUPTED)


if __name__ == "__main__":
    main()
