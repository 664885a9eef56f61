from exactfront.campaign.jobs import summarising
from exactfront.report.aggregate import aggregate

with summarising(snakemake) as results:
    aggregate(results / "manifest.json", results)
