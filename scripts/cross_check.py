from pathlib import Path

from exactfront.campaign.jobs import refusing
from exactfront.files import write_atomically
from exactfront.report.aggregate import cross_check

with refusing(snakemake.log[0]):
    write_atomically(Path(snakemake.output[0]), cross_check(Path(snakemake.input.runs).parent))
