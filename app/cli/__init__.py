"""The `cellwright` command. Nothing is imported here, as `main` must first take charge of Ctrl-C."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from cellwright.cli.commands import app as app
else:

    def __getattr__(name: str) -> object:
        if name != "app":
            raise AttributeError(f"module 'cellwright.cli' has no attribute '{name}'")
        from cellwright.cli.commands import app

        return app


def main() -> None:
    from cellwright.__main__ import main

    main()
