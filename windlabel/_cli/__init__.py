"""The command line. Each command imports the core when it runs, so `--help` is instant."""

import signal
import sys
from typing import TYPE_CHECKING, Annotated

if TYPE_CHECKING:
    from typer import Typer


def build_app() -> "Typer":
    # Imported only now, so that Ctrl-C is already handled while they load.
    from importlib.metadata import version

    import typer

    from windlabel._cli import backup, evaluate, extract, importing, keys, kpis, label, models, projects, serve, train

    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.command()(label.label)
    app.command()(extract.extract)
    app.command()(train.train)
    app.command()(evaluate.evaluate)
    app.command()(kpis.kpis)
    app.command()(serve.serve)
    app.command()(backup.backup)
    app.command()(backup.restore)
    app.add_typer(keys.app, name="keys")
    app.add_typer(projects.app, name="projects")
    app.add_typer(importing.app, name="import")
    app.add_typer(models.app, name="models")

    def _show_version(asked: bool) -> None:
        if asked:
            print(f"windlabel {version('windlabel')}")
            raise typer.Exit

    @app.callback()
    def _windlabel(
        _: Annotated[
            bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
        ] = False,
    ) -> None:
        """Codes wind-turbine maintenance reports with RDS-PP and ZEUS, and asks a person when it is unsure."""

    return app


def _interrupt(number: int, _: object) -> None:
    # Not KeyboardInterrupt, which the command-line library would swallow without a word.
    print("\nStopped. What existed before is unchanged.", file=sys.stderr)
    raise SystemExit(128 + number)


def main() -> None:
    signal.signal(signal.SIGINT, _interrupt)
    signal.signal(signal.SIGTERM, _interrupt)
    from formats.errors import InputError

    try:
        build_app()(prog_name="windlabel")
    except InputError as error:
        sys.exit(str(error))
    except MemoryError:
        sys.exit("There is not enough memory. Close other programs, or give fewer rows at a time.")
    except OSError as error:
        # What no command foresees, such as a full folder of temporary files.
        place = f"Cannot use {error.filename}" if error.filename else "The system refused"
        sys.exit(f"{place}: {error.strerror or error}. Check the free space and the permissions.")
