"""The commands for campaigns."""

import dataclasses
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from exactfront.cli.arguments import Out

if TYPE_CHECKING:
    from exactfront.campaign.plan import Plan

_SEVERAL = Parameter(consume_multiple=True, negative=(), show_default=False)


@Parameter(name="*")
@dataclasses.dataclass(frozen=True, kw_only=True)
class Which:
    configfile: Annotated[tuple[Path, ...], _SEVERAL] = ()
    """The campaign. Default: config/config.yaml."""
    config: Annotated[tuple[str, ...], _SEVERAL] = ()
    """KEY=VALUE settings, as they were given to the run."""

    def plan(self) -> "Plan":
        from exactfront.campaign.launch import plan_for

        return plan_for(self.configfile, self.config)


_DEFAULT = Which()


def init(folder: Out, /) -> None:
    """Start a campaign in a new folder, with configs and examples to edit."""
    from exactfront.campaign import launch

    launch.init(folder)
    print(f"Started a campaign. Edit {folder / 'config' / 'config.yaml'}, or run it as it is:")
    print(f"  cd {shlex.quote(str(folder))} && exactfront run --cores 2")


def run(*arguments: Annotated[str, Parameter(allow_leading_hyphen=True)]) -> int:
    """Run the campaign in this folder; arguments go to Snakemake.

    Args:
        arguments: For Snakemake, such as --cores 2, -n, --configfile config/portfolio.yaml,
            --config size=full or --profile config/profiles/slurm.
    """
    from exactfront.campaign import launch

    return launch.run(*arguments)


def status(
    *,
    which: Which = _DEFAULT,
    everything: Annotated[bool, Parameter(name="--all", negative="")] = False,
) -> None:
    """Show which runs of a campaign are done, partial, failed or stale.

    Args:
        everything: List every run that is partial, skipped, failed or stale.
    """
    from exactfront.campaign.status import Status

    print(Status(which.plan()).text(everything=everything))


def report(*, which: Which = _DEFAULT) -> None:
    """Build a campaign's report from the runs that have finished."""
    from exactfront.campaign import launch

    print(launch.report(which.plan()))


COMMANDS = [init, run, report, status]
